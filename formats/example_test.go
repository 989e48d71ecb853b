package formats_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/formats"
)

func ExampleModel_Solution() {
	model, err := formats.Read(strings.NewReader(`
Maximize
 profit: 12 bread + 16 cake + [ -2 bread^2 - 2 cake^2 ] / 2
Subject To
 oven: bread + cake <= 10
End`), formats.LP)
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Solve(context.Background(), &model.Problem, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	solution := model.Solution(result)
	fmt.Printf("%v, profit %.2f\n", solution.Result.Status, solution.Result.Objective)
	for j, name := range solution.VariableNames {
		fmt.Printf("%s %.2f\n", name, solution.Result.Y[j])
	}
	// Output:
	// optimal, profit 92.00
	// bread 4.00
	// cake 6.00
}
