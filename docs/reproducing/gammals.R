library(mgcv)

n <- 400
set.seed(9)
x0 <- runif(n); x1 <- runif(n); x2 <- runif(n); x3 <- runif(n)
f2 <- 0.2 * x2^11 * (10 * (1 - x2))^6 + 10 * (10 * x2)^3 * (1 - x2)^10
mu <- exp((2 * sin(pi * x0) + f2) / 5)
th <- exp(exp(2 * x1) / 2 - 2)
y <- rgamma(n, shape = 1 / th, scale = mu * th)

b1 <- gam(list(y ~ s(x0) + s(x2), ~ s(x1) + s(x3)), family = gammals)
b1.summary <- summary(b1)
print(b1.summary)
plot(b1, pages = 1)
