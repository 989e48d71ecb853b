package engine

import (
	"math"
	"slices"
)

// This file turns the points of the dual methods into results.

// reportPoint is report for a point of a dual method.
func (r *run) reportPoint(method Method, pt *point) (more bool) {
	return r.report(method, pt.objective.Value+r.p.Offset, pt.dual+r.p.Offset, pt.violation)
}

// seemsOptimal reports whether Newton's method should try to claim pt.
func (r *run) seemsOptimal(pt *point) bool {
	goal := r.opts.goal()
	return goal.seemsMet(pt, r.dense.rows) && goal.heedsConstants(pt, r.dense.rows, sumNoise)
}

// claimsOptimal publishes pt, which seems to meet the goal and whose minimiser is
// in the result, and reports whether it is optimal. No dual method has another
// way to that status.
//
// As a rule the kernels' own sums settle it. They do not if the margin is at
// rounding level, or if huge multipliers may have cancelled and taken the
// objective's digits with them. Then the checker decides.
func (r *run) claimsOptimal(pt *point, units *survey) bool {
	r.publish(Stalled, pt, pt)
	if !r.opts.goal().heedsConstants(pt, r.dense.rows, 0) && r.farOut() {
		return false
	}
	certain := pt.finite() && r.opts.goal().surelyMet(pt, r.dense.rows) &&
		(len(pt.lambda) < 2 || units.moderate(pt.lambda))
	if !certain && !r.publishChecked() {
		return false
	}
	r.res.Status = Optimal
	return true
}

// farOut reports whether the result's Y is so large that rounding may hide a
// conflict between rows. It depends on the units, but decides only whether the
// interior-point method looks for a proof before the point is accepted.
func (r *run) farOut() bool {
	const far = 1e8 // from here the default tolerance exceeds a tenth of a constant of order 1
	return slices.ContainsFunc(r.res.Y, func(y float64) bool { return math.Abs(y) > far })
}

// checkOptimal gives the checker's verdict on lambda and the result's Y.
func (r *run) checkOptimal(lambda []float64) verdict {
	r.res.Passes++
	return r.checker.optimal(r.p, r.res.Y, lambda, r.opts.Tolerance, r.opts.AbsTolerance)
}

// provesInfeasible reports whether lambda proves that no point meets the rows.
func (r *run) provesInfeasible(lambda []float64) bool {
	r.res.Passes++
	return r.checker.infeasible(r.p, lambda).holds
}

// publish fills the result with the multipliers of dual, and with the sums of
// primal, which describe the Y that it already holds.
func (r *run) publish(status Status, dual, primal *point) {
	res := r.res
	res.Status = status
	copy(res.Lambda, dual.lambda)
	res.Objective, res.Violation = primal.objective.Value+r.p.Offset, primal.violation
	res.DualBound = dual.dual + r.p.Offset
	if status == Infeasible {
		r.publishProof(dual.lambda)
	}
}

// publishProof makes the result say that lambda proves the problem infeasible.
func (r *run) publishProof(lambda []float64) {
	copy(r.res.Lambda, lambda)
	r.res.Status, r.res.DualBound = Infeasible, math.Inf(1)
}

// publishCorner fills the result with the point of the box nearest to 0, for
// when the Lagrangian has no minimiser to offer.
func (r *run) publishCorner() {
	res := r.res
	for j := range res.Y {
		lower, upper := r.p.box(j)
		res.Y[j] = max(lower, min(upper, 0))
	}
	clear(res.Lambda)
	res.Status = Stalled
	r.publishChecked()
}

// publishChecked fills the result with the figures that the checker finds for
// its point, and reports whether that is optimal.
func (r *run) publishChecked() bool {
	v := r.checkOptimal(r.res.Lambda)
	r.res.Objective, r.res.DualBound, r.res.Violation = v.objective, v.dualBound, v.violation
	return v.holds
}

// dropPoint notes that the solve ended before it had a point.
func (r *run) dropPoint() { r.res.Y = r.res.Y[:0] }
