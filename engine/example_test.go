package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sqpqc/sqpqc/engine"
)

// Project the point (6, 8) onto the disc of radius 5.
func Example() {
	p := &engine.Problem{
		Delta:       []float64{1},
		Alpha:       []float64{-12, -16},
		Constraints: []engine.Constraint{{Theta: []float64{1}, Sigma: -25}},
	}
	res, err := engine.Solve(context.Background(), p, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f\n", res.Status, res.Y)
	// Output: optimal [3.000 4.000]
}

// Share a demand of 600 MW among three plants at the least cost, under a cap on
// emissions. The multipliers are the prices of power and of CO₂.
func Example_dispatch() {
	p := &engine.Problem{
		Delta: []float64{0.004, 0.009, 0}, // coal, gas, and imports at a flat price
		Alpha: []float64{16, 31, 45},
		Lower: []float64{100, 50, 0},
		Upper: []float64{450, 250, 200},
		Constraints: []engine.Constraint{
			{Beta: []float64{-1}, Sigma: 600, Sense: engine.Equal},                        // demand - supply = 0
			{Theta: []float64{3e-4, 1e-4, 0}, Beta: []float64{0.9, 0.35, 0}, Sigma: -350}, // at most 350 t an hour
		},
	}
	res, err := engine.Solve(context.Background(), p, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.1f MW\n", res.Status, res.Y)
	fmt.Printf("%.2f a MWh, %.2f a tonne\n", res.Lambda[0], res.Lambda[1])
	// Output:
	// optimal: [271.6 224.2 104.3] MW
	// 45.00 a MWh, 25.24 a tonne
}

// Move the design weights d of a survey as little as possible, by Σ (w-d)²/d and
// within d/2 ≤ w ≤ 2d, so that they match two known totals.
func Example_calibration() {
	design := []float64{100, 100, 200, 200}
	p := &engine.Problem{
		Constraints: []engine.Constraint{
			{Beta: []float64{1}, Sigma: -660, Sense: engine.Equal},                       // everyone
			{Index: []int32{0, 2}, Beta: []float64{1}, Sigma: -390, Sense: engine.Equal}, // those in towns
		},
	}
	for _, d := range design {
		p.Delta, p.Alpha, p.Offset = append(p.Delta, 1/d), append(p.Alpha, -2), p.Offset+d
		p.Lower, p.Upper = append(p.Lower, d/2), append(p.Upper, 2*d)
	}
	res, err := engine.Solve(context.Background(), p, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("weights %.1f, distance %.1f\n", res.Y, res.Objective)
	// Output: weights [130.0 90.0 260.0 180.0], distance 30.0
}

// Project x onto the unit simplex: minimise ½|y|² - x·y with y ≥ 0 and Σ y = 1.
// Vectors of length 1 stand for the same value everywhere.
func Example_simplex() {
	p := &engine.Problem{
		Delta:       []float64{0.5},
		Alpha:       []float64{-0.9, 0.3, -0.5, -0.1}, // -x
		Lower:       []float64{0},
		Constraints: []engine.Constraint{{Beta: []float64{1}, Sigma: -1, Sense: engine.Equal}},
	}
	res, err := engine.Solve(context.Background(), p, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.Y)
	// Output: [0.70 0.00 0.30 0.00]
}

// A control loop shares a changing demand for thrust among three motors. It
// keeps its Solver and Result, so that it allocates nothing after the first
// tick, and starts each tick from the multipliers of the last.
func ExampleSolver_SolveFrom() {
	p := &engine.Problem{
		Delta:       []float64{1, 2, 4},
		Alpha:       []float64{0, 0, 0},
		Upper:       []float64{5},
		Constraints: []engine.Constraint{{Beta: []float64{1}, Sense: engine.Equal}},
	}
	solver := engine.NewSolver(engine.Options{Threads: 1})
	var res engine.Result
	for _, thrust := range []float64{7, 8.4, 11} {
		p.Constraints[0].Sigma = -thrust
		if err := solver.SolveFrom(context.Background(), p, res.Lambda, &res); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %.1f\n", res.Status, res.Y)
	}
	// Output:
	// optimal [4.0 2.0 1.0]
	// optimal [4.8 2.4 1.2]
	// optimal [5.0 4.0 2.0]
}
