// Importer uses the engine from a module of its own: it projects (6, 8) onto
// the disc of radius 5.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/sqpqc/sqpqc/engine"
)

func main() {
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
}
