library(dglm)

clotting <- data.frame(
  u = c(5, 10, 15, 20, 30, 40, 60, 80, 100),
  lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18),
  lot2 = c(69, 35, 26, 21, 18, 16, 13, 12, 12))
out <- dglm(lot1 ~ log(u), ~u, data = clotting, family = Gamma)
out.summary <- summary(out)
out.anova <- anova(out)
print(out.summary)
print(out.anova)

grid <- data.frame(u = 5:100)
fitted.time <- predict(out, grid, type = "response")
plot(clotting$u, clotting$lot1, xlab = "concentration (%)", ylab = "clotting time (s)")
lines(grid$u, fitted.time, col = 2)
