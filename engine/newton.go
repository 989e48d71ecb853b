package engine

import (
	"errors"
	"slices"
)

// maxNewtonRows is where the m×m model of a step starts to cost more than the
// interior-point method would, whatever n is.
const maxNewtonRows = 1000

// suitsNewton reports whether to start on p with Newton's method. With few more
// variables than rows, the dual is all kinks and Auto does not try.
func suitsNewton(p *Problem, method Method) bool {
	const fewRows, variablesPerRow = 8, 4
	m := len(p.Constraints)
	if method == Auto && m > fewRows && len(p.Alpha) < variablesPerRow*m {
		return false
	}
	return m <= maxNewtonRows && spreadsCheaply(p)
}

// newtonMethod is the fast path: Newton's method on the dual function.
type newtonMethod struct {
	survey    survey
	sampler   sampler
	ascent    ascent
	smoothing smoothing
}

// solve validates and solves the problem, or returns errStalled.
func (m *newtonMethod) solve(r *run) error {
	defer m.ascent.pass.unbind()
	r.res.Method = Newton
	data := r.dense.load(r.p)
	m.survey.take(data)

	if err := m.start(r, data); err != nil {
		return err
	}
	if err := m.climb(r); !errors.Is(err, errStalled) {
		return err
	}
	// The dual has kinks, or the problem is beyond this method.
	return m.proximal(r)
}

// start evaluates the first point, which validates the data.
func (m *newtonMethod) start(r *run, data *denseProblem) error {
	lambda := r.start
	var guide *remainder
	if len(lambda) == 0 && !m.survey.flat {
		// If this is cancelled, the first pass still decides whether there is a point to return.
		lambda, _ = m.sampler.guess(r, data, &m.ascent, &m.survey)
		guide = m.sampler.guide()
	}
	a := &m.ascent
	a.begin(r, data, r.res.Y, lambda, m.survey.scale)
	a.guide = guide
	// The first point is the last if no row binds, or if a warm start still fits.
	last := allZero(a.at.lambda) || m.survey.flat || len(r.start) > 0 && data.n <= quickVariables
	if err := a.evaluate(withChecks | a.storeIf(last)); err != nil {
		r.dropPoint()
		return err
	}
	return nil
}

// climb is the main loop.
func (m *newtonMethod) climb(r *run) error {
	a := &m.ascent
	for a.at.finite() {
		more := r.reportPoint(Newton, &a.at)
		switch {
		case r.seemsOptimal(&a.at) && a.storeY() == nil && r.claimsOptimal(&a.at, &m.survey):
			return nil
		case r.ctx.Err() != nil:
			return m.leave(r, Interrupted, r.ctx.Err())
		case a.region.runsAway() && r.provesInfeasible(a.at.lambda):
			return m.leave(r, Infeasible, nil)
		case !more:
			return m.leave(r, IterationLimit, nil)
		case m.survey.flat:
			return m.leave(r, Stalled, errStalled)
		}
		if err := a.step(); err != nil {
			return m.leave(r, Stalled, err)
		}
	}
	r.publishCorner()
	return errStalled
}

// leave puts the current point into the result, and returns cause.
func (m *newtonMethod) leave(r *run, status Status, cause error) error {
	a := &m.ascent
	if err := a.storeY(); err != nil {
		r.publish(Interrupted, &a.at, &a.trial)
		return err
	}
	r.publish(status, &a.at, &a.at)
	return cause
}

func allZero(v []float64) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return x != 0 })
}
