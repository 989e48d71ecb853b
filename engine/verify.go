package engine

import (
	"errors"
	"fmt"
	"math"
)

// A Report is the outcome of [Verify].
type Report struct {
	// Holds says whether the result is what its status claims.
	Holds bool

	// Reason says why the claim does not hold. It is empty if it does.
	Reason string

	// Row and Variable are the indices that Reason speaks of, or -1.
	Row, Variable int

	// These are computed again from Y and Lambda, and have the meaning that
	// they have in a Result. A figure that a proof or a ray does not give is NaN.
	Objective, DualBound, Violation float64
}

// Verify checks res against p without trusting the solver: in plain Go, with
// compensated sums, and from Status, Y and Lambda alone. A tolerance of zero
// means DefaultTolerance.
//
// For Infeasible it checks the proof in Lambda. For Unbounded it checks that Y
// is a ray along which the objective falls and no row or bound is ever met; a
// result holds no feasible point to start from, so that part is not checked.
// For every other status it checks whether Y and Lambda are optimal.
//
// An error means that the input is malformed, not that the claim is false.
func Verify(p *Problem, res *Result, tolerance float64) (Report, error) {
	if !(tolerance >= 0 && tolerance < 1) {
		return Report{}, fmt.Errorf("tolerance is %v, want at least 0 and less than 1", tolerance)
	}
	if tolerance == 0 {
		tolerance = DefaultTolerance
	}
	if err := validateResult(p, res); err != nil {
		return Report{}, err
	}
	var c checker
	switch res.Status {
	case Infeasible:
		return c.infeasible(p, res.Lambda).report(), nil
	case Unbounded:
		return c.unbounded(p, res.Y).report(), nil
	default:
		return c.optimal(p, res.Y, res.Lambda, tolerance, 0).report(), nil
	}
}

// BoundMultipliers returns the multiplier z_j of each variable's bounds, such
// that ∇f + Σ λ_i ∇g_i + z = 0 at an optimum. As for a Range row, it is positive
// only at the upper bound and negative only at the lower. Moving that bound up
// by t changes the optimal objective by about -z_j t.
//
// It is an error if res is Infeasible or Unbounded, and so holds no point.
func BoundMultipliers(p *Problem, res *Result) ([]float64, error) {
	if err := validateResult(p, res); err != nil {
		return nil, err
	}
	if res.Status == Infeasible || res.Status == Unbounded {
		return nil, fmt.Errorf("a result with status %v has no multipliers of bounds", res.Status)
	}
	z := make([]float64, len(res.Y))
	var l lagrangian
	for l.start(p, res.Lambda, 1, new(pacer)); l.next(); {
		for k := range l.columns {
			j := l.first + k
			slope, _ := l.columns[k].slope(res.Y[j])
			if lower, upper := p.box(j); slope > 0 && res.Y[j] <= lower || slope < 0 && res.Y[j] >= upper {
				z[j] = -slope
			}
		}
	}
	return z, nil
}

// validateResult checks p, and the lengths of the vectors that res.Status needs.
func validateResult(p *Problem, res *Result) error {
	if err := p.Validate(); err != nil {
		return err
	}
	switch {
	case res == nil:
		return errors.New("the result is nil")
	case res.Status != Infeasible && len(res.Y) != len(p.Alpha):
		return fmt.Errorf("the result's Y has length %d, want %d", len(res.Y), len(p.Alpha))
	case res.Status != Unbounded && len(res.Lambda) != len(p.Constraints):
		return fmt.Errorf("the result's Lambda has length %d, want %d", len(res.Lambda), len(p.Constraints))
	}
	return nil
}

// A verdict is a Report that costs no allocation.
type verdict struct {
	holds         bool
	reason        string
	row, variable int

	objective, dualBound, violation float64

	// The factors by which a point misses the test of its rows, and the whole
	// test of optimality. Each is at most 1 if the point passes.
	infeasibility, excess float64
}

// betterThan ranks points: feasible ones first, and then the nearest to optimal.
func (v *verdict) betterThan(w *verdict) bool {
	switch {
	case (v.infeasibility <= 1) != (w.infeasibility <= 1):
		return v.infeasibility <= 1
	case v.excess != w.excess:
		return v.excess < w.excess
	case v.infeasibility > 1:
		return v.infeasibility < w.infeasibility
	default:
		return v.holds || v.objective < w.objective
	}
}

// newVerdict returns a verdict that holds until it is told to fail.
func newVerdict() verdict {
	nan := math.NaN()
	return verdict{holds: true, row: -1, variable: -1, objective: nan, dualBound: nan, violation: nan}
}

// fail records a fault, unless there is one already.
func (v *verdict) fail(reason string, row, variable int) {
	if v.holds {
		v.holds, v.reason, v.row, v.variable = false, reason, row, variable
	}
}

// checkSigns fails unless every multiplier is finite and selects a side that its row has.
func (v *verdict) checkSigns(p *Problem, lambda []float64) {
	for i, weight := range lambda {
		switch {
		case !finite(weight):
			v.fail("the multiplier is not finite", i, -1)
		case !finite(p.Constraints[i].selectedSide(weight)):
			v.fail("the multiplier has the wrong sign", i, -1)
		}
	}
}

func (v verdict) report() Report {
	return Report{v.holds, v.reason, v.row, v.variable, v.objective, v.dualBound, v.violation}
}

// selectedSide returns the end of the row's interval at which a multiplier of
// this sign claims the row to be.
func (c *Constraint) selectedSide(lambda float64) float64 {
	switch least, greatest := c.sides(); {
	case lambda > 0:
		return greatest
	case lambda < 0:
		return least
	default:
		return 0
	}
}
