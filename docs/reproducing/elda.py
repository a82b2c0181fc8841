from pystatmod import elda, plot

Dose = [50, 100, 200, 400, 800]
Responses = [2, 6, 9, 15, 21]
out = elda(Responses, Dose, tested=[24] * 5, test_unit_slope=True)
print(out)
plot(out)
