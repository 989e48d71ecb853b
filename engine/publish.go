package engine

import "math"

// This file turns the points of the dual methods into results.

// reportPoint is report for a point of a dual method.
func (r *run) reportPoint(method Method, pt *point) (more bool) {
	return r.report(method, pt.objective.Value+r.p.Offset, pt.dual+r.p.Offset, pt.violation)
}

// confirms reports whether pt, which seems to meet the goal and whose minimiser
// is in the result, does meet it.
func (r *run) confirms(pt *point, units *survey) bool {
	return r.certain(pt, units) || r.checkOptimal(pt.lambda).holds
}

// certain reports whether the kernels' own sums prove pt optimal, as they
// mostly do. They do not if the margin is at rounding level, or if huge
// multipliers may have cancelled and taken the objective's digits with them.
func (r *run) certain(pt *point, units *survey) bool {
	return r.opts.goal().surelyMet(pt, r.dense.rows) && (len(pt.lambda) < 2 || units.moderate(pt.lambda))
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
	r.publishFigures(r.checkOptimal(res.Lambda))
}

// publishFigures fills the result with the figures that the checker found for its point.
func (r *run) publishFigures(v verdict) {
	r.res.Objective, r.res.DualBound, r.res.Violation = v.objective, v.dualBound, v.violation
}

// dropPoint notes that the solve ended before it had a point.
func (r *run) dropPoint() { r.res.Y = r.res.Y[:0] }
