package engine

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/broadcast"
	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

const (
	// maxSteps ends an ascent that is getting nowhere. One that suits the
	// method seldom takes more than 20 steps.
	maxSteps = 40

	// maxIdle is how many steps in a row may fail to improve on the dual's
	// value or the residual before rounding is taken to be the cause.
	maxIdle = 2

	// fewSteps is what an ascent from a sample needs when the dual is smooth.
	fewSteps = 3

	// lastResidual is the forecast from which a point may turn out to be the
	// last. To store y in vain costs far less than a pass to store it later.
	lastResidual = 100 * DefaultTolerance

	// maxCorrection is the largest remainder, relative to the residual, that a step allows for.
	maxCorrection = 0.2

	// maxRisk is how far above the tolerance a forecast can be and still come
	// true more often than not.
	maxRisk = 30

	// quickVariables is the largest n at which one more pass is no wait to speak of.
	quickVariables = 1 << 16
)

// An ascent climbs the dual function of a denseProblem by Newton steps, each
// kept inside a trust region and cut back until the dual has risen.
type ascent struct {
	pass      pass
	region    trustRegion
	at, trial point
	guide     *remainder // for the first step, or nil

	atHasY      bool    // whether pass.y is the minimiser of at
	basis       float64 // the residual of the point whose curvature at has
	steps, idle int
}

// begin places the ascent at lambda, where it has yet to be evaluated. Each
// minimiser that may be the last goes to y, unless y is nil.
func (a *ascent) begin(r *run, data *denseProblem, y, lambda, scale []float64) {
	m := len(data.rows)
	a.pass.bind(r, data, y)
	for _, pt := range [...]*point{&a.at, &a.trial} {
		pt.resize(m)
		pt.curvature = grow.To(pt.curvature, m*m)
	}
	for i := range data.rows {
		a.at.lambda[i] = data.rows[i].project(broadcast.At(lambda, i, 0))
	}
	a.region.reset(a.at.lambda, scale)
	a.guide, a.atHasY, a.steps, a.idle = nil, false, 0, 0
}

// evaluate evaluates the first point.
func (a *ascent) evaluate(extras extras) error {
	err := a.pass.evaluate(&a.at, extras|withCurvature)
	a.atHasY, a.basis = a.pass.hasY, a.at.residual
	return err
}

// storeIf returns withY if a pass should store its minimiser, given whether it is likely the last.
func (a *ascent) storeIf(last bool) extras {
	if a.pass.y != nil && last {
		return withY
	}
	return 0
}

// step moves to a point where the dual is higher, or returns errStalled.
func (a *ascent) step() error {
	if a.steps++; a.steps > maxSteps || a.idle >= maxIdle || !a.at.finite() {
		return errStalled
	}
	slope, err := a.propose()
	if err != nil {
		return err
	}
	if !usable(slope) {
		return errStalled
	}

	found, err := a.search(slope, a.plan())
	if err != nil {
		return err
	}
	a.region.adapt(found.length, found.slope/slope)
	a.accept(found.hasCurvature)
	return nil
}

// propose sets the region's step, and returns the dual's slope along it.
func (a *ascent) propose() (slope float64, err error) {
	r, rows, guide := a.pass.r, a.pass.data.rows, a.guide
	a.guide = nil
	slope, err = a.region.propose(r, rows, &a.at, nil)
	if err != nil || guide == nil || !usable(slope) {
		return slope, err
	}
	correction, err := guide.along(a.at.lambda, a.region.step)
	if err != nil {
		return 0, err
	}
	// A correction that is not small says that the sample is no guide.
	for i, c := range correction {
		if !(math.Abs(c) <= maxCorrection*a.at.residual*a.at.rows[i].Size) {
			return slope, nil
		}
	}
	if corrected, err := a.region.propose(r, rows, &a.at, correction); err != nil || usable(corrected) {
		return corrected, err
	}
	return a.region.propose(r, rows, &a.at, nil)
}

// plan returns what the next pass should do, from a guess at how near the end
// is: a step multiplies the residual by that of the point whose curvature it uses.
func (a *ascent) plan() extras {
	next := a.at.residual * a.basis
	// After a few steps any may be the last, since the dual may be piecewise quadratic.
	long := a.steps > fewSteps
	extras := a.storeIf(long || next <= lastResidual)
	// The last point needs no curvature. Nor may the one before, if the curvature
	// at hand does as well; the more rows there are, the more that is worth a risk.
	m := len(a.at.rows)
	if m > kernels.FusedRows {
		next *= a.basis / float64(min(m, maxRisk))
	}
	if long || next > DefaultTolerance {
		extras |= withCurvature
	}
	return extras
}

// accept makes the trial the current point.
func (a *ascent) accept(hasCurvature bool) {
	if a.trial.dual > a.at.dual+a.at.dualNoise() || a.trial.residual < a.at.residual/2 {
		a.idle = 0
	} else {
		a.idle++
	}
	a.at, a.trial = a.trial, a.at
	if hasCurvature {
		a.basis = a.at.residual
	} else {
		a.at.curvature, a.trial.curvature = a.trial.curvature, a.at.curvature
	}
	a.atHasY = a.pass.hasY
}

// converge evaluates the first point and climbs until the goal seems met. It
// returns errStalled if it cannot, as when the multipliers run off to infinity.
func (a *ascent) converge(goal goal, units *survey) error {
	err := a.evaluate(0)
	for err == nil && !goal.seemsMet(&a.at, a.pass.data.rows) {
		if a.region.runsAway() && !units.moderate(a.at.lambda) {
			return errStalled
		}
		err = a.step()
	}
	return err
}

// storeY makes sure that pass.y is the minimiser at the current point.
//
// After a cancellation that pass would be a long wait on a large problem. So if
// y holds a point that is about as good, it leaves that one, which a.trial
// describes, and returns the context's error.
func (a *ascent) storeY() error {
	if a.atHasY {
		return nil
	}
	extras := withY
	if a.pass.n <= quickVariables || !a.trial.rivals(&a.at) {
		extras |= uncut
	}
	copy(a.trial.lambda, a.at.lambda)
	err := a.pass.evaluate(&a.trial, extras)
	a.atHasY = err == nil
	return err
}
