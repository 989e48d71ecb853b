package engine

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

const (
	// epsilon is the distance from 1 to the next float64.
	epsilon = 0x1p-52

	// sumError bounds the rounding error of a pass's sum, relative to its size:
	// one rounding for each term of a block.
	sumError = fusedBlock * epsilon / 2
)

// A point is a choice of multipliers, and what a pass found out about the
// minimiser y of the Lagrangian there.
type point struct {
	lambda    []float64
	objective kernels.Sum   // f(y), without the offset
	rows      []kernels.Sum // g_i(y), which is the dual's gradient
	curvature []float64     // the lower triangle of the dual's negated Hessian, m×m by rows

	// The rest follows from the above.
	dual      float64 // the Lagrangian's value
	gap       float64 // Σ |λ_i|·(the distance of g_i from its side), at least |f - dual|
	gapSize   float64 // Σ |λ_i|·(the size of g_i)
	violation float64 // the largest, in its row's units
	residual  float64 // the largest of the violations and the gap, each relative to its size
}

func (pt *point) resize(m int) {
	pt.lambda = grow.To(pt.lambda, m)
	pt.rows = grow.To(pt.rows, m)
}

// summarize derives the rest of pt from its multipliers and sums.
func (pt *point) summarize(rows []denseRow) {
	pt.dual, pt.gap, pt.gapSize, pt.violation, pt.residual = pt.objective.Value, 0, 0, 0, 0
	for i, g := range pt.rows {
		lambda := pt.lambda[i]
		side, _ := rows[i].side(lambda, g.Value)
		pt.dual += lambda * (g.Value - side)
		pt.gap += math.Abs(lambda * (g.Value - side))
		pt.gapSize += math.Abs(lambda) * g.Size
		if v := rows[i].violation(g.Value); v > 0 {
			pt.violation = max(pt.violation, v)
			pt.residual = max(pt.residual, v/g.Size)
		}
	}
	if pt.gap > 0 {
		pt.residual = max(pt.residual, pt.gap/pt.objective.Size)
	}
}

// finite reports whether all sums are finite. Every row's size is in gapSize,
// even with a multiplier of zero, since zero times infinity is NaN.
func (pt *point) finite() bool {
	return finite(pt.objective.Size) && finite(pt.gapSize) && finite(pt.dual)
}

// dualNoise estimates the rounding error of pt.dual. Roundings mostly cancel,
// so this is far below sumError.
func (pt *point) dualNoise() float64 {
	return 64 * epsilon * (pt.objective.Size + pt.gapSize)
}

// A goal says when a point is optimal: by the absolute test of the paper if
// absolute is positive, and otherwise by the relative one.
type goal struct {
	relative, absolute float64
}

func (o *Options) goal() goal { return goal{o.Tolerance, o.AbsTolerance} }

// seemsMet reports whether pt may meet the goal, for all that rounding lets us see.
func (t goal) seemsMet(pt *point, rows []denseRow) bool {
	return t.met(pt, rows, -4*epsilon)
}

// surelyMet reports whether pt meets the goal however its sums were rounded.
func (t goal) surelyMet(pt *point, rows []denseRow) bool {
	return t.met(pt, rows, sumError)
}

// met reports whether pt meets the goal if each row's value is worse by doubt times its size.
func (t goal) met(pt *point, rows []denseRow, doubt float64) bool {
	for i, g := range pt.rows {
		side, _ := rows[i].side(pt.lambda[i], g.Value)
		if !(rows[i].violation(g.Value)+doubt*g.Size <= t.allowed(g.Size)) {
			return false
		}
		if t.absolute > 0 && !(math.Abs(pt.lambda[i])*(math.Abs(g.Value-side)+doubt*g.Size) <= t.absolute) {
			return false
		}
	}
	return t.absolute > 0 || pt.gap+doubt*pt.gapSize <= t.allowed(pt.objective.Size)
}

// allowed returns the error that the goal allows in a sum of the given size.
func (t goal) allowed(size float64) float64 {
	if t.absolute > 0 {
		return t.absolute
	}
	return t.relative * size
}
