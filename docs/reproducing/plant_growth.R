library(statmod)

plants <- PlantGrowth
set.seed(1)
tests <- compareGrowthCurves(plants$group, as.matrix(plants["weight"]), verbose = FALSE)
print(tests)

plot(as.integer(plants$group), plants$weight, xlab = "group", xaxt = "n")
axis(1, 1:3, levels(plants$group))
