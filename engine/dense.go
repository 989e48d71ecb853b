package engine

import (
	"github.com/sqpqc/sqpqc/internal/broadcast"
	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

// A denseProblem is a problem in the form that the kernels take: every vector
// has length n or 1. It has no offset.
type denseProblem struct {
	n            int
	objective    kernels.Terms
	lower, upper []float64
	rows         []denseRow
}

// A denseRow asks for least ≤ Terms + sigma ≤ greatest.
type denseRow struct {
	kernels.Terms
	sigma           float64
	sense           Sense
	least, greatest float64
}

// violation returns the distance of the value g from the row's interval.
func (c *denseRow) violation(g float64) float64 {
	switch {
	case g > c.greatest:
		return g - c.greatest
	case g < c.least:
		return c.least - g
	default:
		return 0
	}
}

// side returns the end of the row's interval that a multiplier presses on, and
// the sign that multipliers have there. For a multiplier of zero it takes the
// end that is nearer to the row's value g.
func (c *denseRow) side(lambda, g float64) (end, sign float64) {
	if lambda > 0 || lambda == 0 && c.greatest-g <= g-c.least {
		return c.greatest, 1
	}
	return c.least, -1
}

// project returns the multiplier nearest to lambda that the row's sense allows.
func (c *denseRow) project(lambda float64) float64 {
	if c.sense == LessEqual && lambda < 0 || c.sense == GreaterEqual && lambda > 0 {
		return 0
	}
	return lambda
}

// A denseView shows a Problem as a denseProblem. It shares the dense vectors,
// and spreads the sparse rows out in memory of its own.
type denseView struct {
	denseProblem
	spread []float64
}

// maxSpread bounds the entries that spreading sparse rows out may take, as a
// multiple of the variables and nonzeros. Up to here the kernels' speed makes
// up for the zeros that they read.
const maxSpread = 16

// spreadsCheaply reports whether a pass over the denseView of p costs time and
// memory in proportion to the nonzeros of p.
func spreadsCheaply(p *Problem) bool {
	n := int64(len(p.Alpha))
	spread, nonzeros := int64(0), n
	for i := range p.Constraints {
		if index := p.Constraints[i].Index; index != nil {
			spread += n
			nonzeros += int64(len(index))
		}
	}
	return spread <= maxSpread*nonzeros
}

// load makes v a view of p, whose shape must be valid.
func (v *denseView) load(p *Problem) *denseProblem {
	v.n = len(p.Alpha)
	v.objective = kernels.Terms{Quadratic: orElse(p.Delta, zeros), Linear: p.Alpha}
	v.lower, v.upper = orElse(p.Lower, noLower), orElse(p.Upper, noUpper)
	v.rows = grow.To(v.rows, len(p.Constraints))

	vectors := 0
	for i := range p.Constraints {
		if c := &p.Constraints[i]; c.Index != nil {
			vectors += min(len(c.Theta), 1) + min(len(c.Beta), 1)
		}
	}
	v.spread = grow.Zeroed(v.spread, vectors*v.n)[:0]
	for i := range p.Constraints {
		c, row := &p.Constraints[i], &v.rows[i]
		row.Quadratic, row.Linear = v.vector(c.Theta, c.Index), v.vector(c.Beta, c.Index)
		row.sigma, row.sense = c.Sigma, c.Sense
		row.least, row.greatest = c.sides()
	}
	return &v.denseProblem
}

// vector returns the dense form of a row's vector.
func (v *denseView) vector(values []float64, index []int32) []float64 {
	if index == nil || len(values) == 0 {
		return orElse(values, zeros)
	}
	used := len(v.spread)
	v.spread = v.spread[:used+v.n]
	dense := v.spread[used:]
	for k, j := range index {
		dense[j] = broadcast.At(values, k, 0)
	}
	return dense
}

// unload drops the references to the problem.
func (v *denseView) unload() {
	clear(v.rows)
	v.denseProblem = denseProblem{rows: v.rows[:0]}
}

func orElse(v, absent []float64) []float64 {
	if len(v) == 0 {
		return absent
	}
	return v
}

// window returns the entries from ≤ j < to of a vector of a denseProblem. A
// vector of length 1 is its own window, and so is an empty one.
func window(v []float64, from, to int) []float64 {
	if len(v) <= 1 {
		return v
	}
	return v[from:to]
}

func termsWindow(t *kernels.Terms, from, to int) kernels.Terms {
	return kernels.Terms{Quadratic: window(t.Quadratic, from, to), Linear: window(t.Linear, from, to)}
}
