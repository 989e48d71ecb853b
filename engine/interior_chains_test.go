package engine_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
)

// Long chains of rows amplify every error, so they test the linear algebra and
// the checker's allowances as random problems do not.

// ascending returns a problem without an objective, whose rows say y_j ≤ y_j+1.
func ascending(n int) *engine.Problem {
	p := freeProblem(make([]float64, n), make([]float64, n))
	for j := range int32(n - 1) {
		p.Constraints = append(p.Constraints, engine.Constraint{Index: []int32{j, j + 1}, Beta: []float64{1, -1}})
	}
	return p
}

func TestVerifyRejectsRoundingErrorsThatAddUp(t *testing.T) {
	const n = 10_000
	drift := make([]float64, n) // neighbours agree to rounding level, and the ends do not
	for j := range drift {
		drift[j] = 1 - float64(j)*0x1p-47
	}
	level := ascending(n)
	level.Alpha[0], level.Alpha[n-1] = -1, 1 // y_n - y_1 is never below zero
	tight := ascending(n)
	tight.Lower[0], tight.Upper[n-1] = 1, 1 // all ones are feasible
	for p, claim := range map[*engine.Problem]*engine.Result{
		level: {Status: engine.Unbounded, Y: drift},
		tight: {Status: engine.Infeasible, Lambda: drift[1:]},
	} {
		if report, err := engine.Verify(p, claim, 0); err != nil || report.Holds {
			t.Errorf("a false claim of %v: %+v, %v", claim.Status, report, err)
		}
	}
}

// steering returns the problem of bringing a mass to rest in so many steps, with
// the least effort. The variables are its positions, speeds and accelerations.
func steering(steps int32) *engine.Problem {
	n, h := steps+1, 1000/float64(steps)
	p := freeProblem(make([]float64, 3*n), make([]float64, 3*n))
	for j, y := range map[int32]float64{0: 1000, steps: 0, n: 10, n + steps: 0} {
		p.Lower[j], p.Upper[j] = y, y
	}
	for j := range 2 * n {
		if j%n != steps {
			p.Constraints = append(p.Constraints, engine.Constraint{
				Index: []int32{j, j + 1, j + n, j + n + 1}, Beta: []float64{-1, 1, -h / 2, -h / 2}, Sense: engine.Equal})
		}
	}
	for j := 2 * n; j < 3*n; j++ {
		p.Delta[j], p.Lower[j], p.Upper[j] = h, -1, 1
	}
	return p
}

// zigzag returns a ring of steps that must alternate, with a cost on about half of the variables.
func zigzag(n int) *engine.Problem {
	p := ascending(n)
	p.Constraints = append(p.Constraints, engine.Constraint{Index: []int32{int32(n - 1), 0}, Beta: []float64{1, -1}})
	for j := range n {
		p.Constraints[j].Sigma = float64((j+1)*(2*(j%2)-1)) - 0.5
		if math.Sin(float64(j*j)) > 0 {
			p.Delta[j] = 1
		}
	}
	return p
}

func TestInteriorIsQuickOnLongChains(t *testing.T) {
	if testing.Short() {
		t.Skip("large problems")
	}
	tooCheap := steering(1000)
	tooCheap.Constraints = append(tooCheap.Constraints, engine.Constraint{
		Theta: slices.Clone(tooCheap.Delta), Sigma: -0.999 * solveWith(t, tooCheap, interiorOnly).Objective})
	for name, c := range map[string]struct {
		p      *engine.Problem
		status engine.Status
	}{
		"steering":             {steering(6000), engine.Optimal},
		"steering on a budget": {tooCheap, engine.Infeasible},
		"costs here and there": {zigzag(10_000), engine.Optimal},
	} {
		res := solveWith(t, c.p, engine.Options{})
		if r, err := engine.Verify(c.p, res, 0); err != nil || !r.Holds || res.Status != c.status || res.Iterations > 50 {
			t.Errorf("%s: status %v after %d iterations: %+v, %v", name, res.Status, res.Iterations, r, err)
		}
	}
}
