library(statmod)

data(welding)
upper <- (welding[c("Drying", "Material", "Method", "Preheating")] + 1) / 2
X <- cbind("1" = 1, B = upper$Drying, C = upper$Material)
Z <- cbind("1" = 1, C = upper$Material, H = upper$Method, I = upper$Preheating)
out <- remlscore(welding$Strength, X, Z)
estimates <- data.frame(gamma = c(out$gamma), SE = c(out$se.gam), row.names = colnames(Z))
print(estimates)

residual <- welding$Strength - c(out$mu)
plot(sqrt(out$phi), residual, xlab = "fitted SD", ylab = "residual")
abline(h = 0, lty = 2)
