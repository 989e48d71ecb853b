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

	// sumNoise is what that error comes to in practice, since roundings mostly cancel.
	sumNoise = 64 * epsilon
)

// A point is a choice of multipliers, and what a pass found out about the
// minimiser y of the Lagrangian there.
type point struct {
	lambda    []float64
	objective kernels.Sum   // f(y), without the offset
	rows      []kernels.Sum // g_i(y), which is the dual's gradient
	curvature []float64     // the lower triangle of the dual's negated Hessian, m×m by rows

	// descent bounds how far the Lagrangian may fall from y. It is zero unless
	// y minimises it only roughly, as after a proximal round.
	descent float64

	// The rest follows from the above.
	dual      float64 // the Lagrangian's least value, or a bound below it
	gap       float64 // Σ |λ_i|·(the distance of g_i from its side), at least |f - dual|
	gapSize   float64 // Σ |λ_i|·(the size of g_i)
	violation float64 // the largest, in its row's units
	residual  float64 // the largest of the violations and the gap, each relative to its size
}

func (pt *point) resize(m int) {
	pt.lambda = grow.To(pt.lambda, m)
	pt.rows, pt.descent = grow.To(pt.rows, m), 0
}

// summarize derives the rest of pt from its multipliers and sums.
func (pt *point) summarize(rows []denseRow) {
	pt.dual, pt.gap, pt.gapSize, pt.violation, pt.residual = pt.objective.Value-pt.descent, 0, 0, 0, 0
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

// rivals reports whether pt is not much further from the optimum than other.
func (pt *point) rivals(other *point) bool {
	return pt.finite() && pt.gap <= 2*other.gap && (pt.violation <= 2*other.violation || pt.residual <= other.residual)
}

// dualNoise estimates the rounding error of pt.dual.
func (pt *point) dualNoise() float64 {
	return sumNoise * (pt.objective.Size + pt.gapSize)
}

// A goal says when a point is optimal: by the absolute test of the paper if
// absolute is positive, and otherwise by the relative one.
type goal struct {
	relative, absolute float64
}

func (o *Options) goal() goal { return goal{o.Tolerance, o.AbsTolerance} }

// seemsMet reports whether pt may meet the goal, for all that rounding lets us see.
func (t goal) seemsMet(pt *point, rows []denseRow) bool {
	return t.met(pt, rows, -4*epsilon, 0)
}

// surelyMet reports whether pt meets the goal however its sums were rounded.
func (t goal) surelyMet(pt *point, rows []denseRow) bool {
	return t.met(pt, rows, sumError, pt.descent)
}

// met reports whether pt meets the goal if each row's value is worse by doubt
// times its size, and the gap is wider by descent.
func (t goal) met(pt *point, rows []denseRow, doubt, descent float64) bool {
	for i, g := range pt.rows {
		side, _ := rows[i].side(pt.lambda[i], g.Value)
		if !(rows[i].violation(g.Value)+doubt*g.Size <= t.allowed(g.Size)) {
			return false
		}
		if t.absolute > 0 && !(math.Abs(pt.lambda[i])*(math.Abs(g.Value-side)+doubt*g.Size) <= t.absolute) {
			return false
		}
	}
	if t.absolute > 0 {
		return descent <= t.absolute
	}
	return pt.gap+doubt*pt.gapSize+descent <= t.allowed(pt.objective.Size)
}

// heedsConstants reports whether each row's violation is small beside its
// constant too, or at most floor times its size. Far from the origin a row's terms can be
// so large that the relative test passes rows that plainly conflict.
func (t goal) heedsConstants(pt *point, rows []denseRow, floor float64) bool {
	for i, g := range pt.rows {
		sigma := math.Abs(rows[i].sigma)
		if t.absolute == 0 && sigma != 0 && rows[i].violation(g.Value) > max(math.Sqrt(t.relative)*sigma, floor*g.Size) {
			return false
		}
	}
	return true
}

// allowed returns the error that the goal allows in a sum of the given size.
func (t goal) allowed(size float64) float64 {
	if t.absolute > 0 {
		return t.absolute
	}
	return t.relative * size
}
