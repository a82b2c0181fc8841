from pystatmod import compareGrowthCurves, data, levels, plot, set_seed

plants = data("PlantGrowth")
set_seed(1)
tests = compareGrowthCurves(plants.group, plants[["weight"]], verbose=False)
print(tests)

plot(plants.group.cat.codes, plants.weight, xlab="group").set_xticks(range(3), levels(plants.group))
