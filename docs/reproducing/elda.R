library(statmod)

Dose <- c(50, 100, 200, 400, 800)
Responses <- c(2, 6, 9, 15, 21)
out <- elda(Responses, Dose, tested = rep(24, 5), test.unit.slope = TRUE)
print(out)
plot(out)
