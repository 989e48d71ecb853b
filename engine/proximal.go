package engine

import (
	"errors"
	"math"
)

// A round's softness is the change in a variable's price, as a fraction of
// that price, that moves the variable across its range.
const (
	// firstSoftness gives a dual smooth enough to climb from anywhere.
	firstSoftness = 1e-2

	// Each round hardens by this factor: little enough that the multipliers of
	// one round are a good start for the next.
	hardening = 20

	// leastSoftness keeps the noise in y, which is epsilon/softness of its
	// range, below the tolerance.
	leastSoftness = 1e-6

	// maxRounds is about twice what a problem that suits the method needs.
	maxRounds = 12
)

// proximal is the proximal point method around Newton's. Where a variable has
// too little curvature its minimiser jumps, and the dual has a kink. So each
// round adds ρ_j(y_j - c_j)² to such variables, solves that smooth problem, and
// moves the centre c to the solution. Once c stops moving the added terms have
// no slope, and c solves the problem itself.
//
// The centre is the result's Y.
type proximal struct {
	smoothing
}

// solve goes on from the point in the result, or returns errStalled.
func (p *proximal) solve(r *run, data *denseProblem, m *newtonMethod) error {
	defer p.unbind()
	a := &m.ascent
	lambda, err := p.start(r, data, m)
	if err != nil {
		return err
	}
	for range maxRounds {
		a.begin(r, &p.smooth, p.y, lambda, m.survey.scale)
		settled, err := p.round(a, &m.survey)
		if errors.Is(err, errStalled) && a.region.runsAway() && r.provesInfeasible(a.at.lambda) {
			r.publishProof(a.at.lambda)
			return nil
		} else if err != nil {
			return err
		}
		more := r.reportPoint(Newton, &a.at)
		switch {
		case settled && r.seemsOptimal(&a.at) && r.claimsOptimal(&a.at, &m.survey):
			return nil
		case !more:
			r.res.Status, r.res.DualBound = IterationLimit, r.checkOptimal(r.res.Lambda).dualBound
			return nil
		}
		lambda, p.softness = r.res.Lambda, max(p.softness/hardening, leastSoftness)
		if err := p.sweep(addTerms); err != nil {
			return err
		}
	}
	return errStalled
}

// start sets up the first round around the result's Y, and returns the
// multipliers to start it from.
func (p *proximal) start(r *run, data *denseProblem, m *newtonMethod) ([]float64, error) {
	p.bind(r, data, &m.survey, &m.ascent.at)
	lambda := r.res.Lambda
	warm := !allZero(lambda) && m.survey.moderate(lambda)
	// Many variables smooth the dual by their number, so they can start harder.
	if p.softness = min(firstSoftness, 2/math.Sqrt(float64(data.n))); warm {
		p.softness /= hardening
	}
	if err := p.sweep(weighAndAddTerms); err != nil || warm {
		return lambda, err
	}
	return m.sampler.guess(r, &p.smooth, &m.ascent, &m.survey)
}

// round solves the smooth problem, and makes its solution the result and the
// centre. It turns a.at into that point of the problem itself, and reports
// whether the centre has all but stopped moving.
func (p *proximal) round(a *ascent, units *survey) (settled bool, err error) {
	if err := a.converge(p.goal(), units); err != nil {
		return false, err
	}
	if err := a.storeY(); err != nil {
		return false, err
	}
	p.lambda = a.at.lambda
	if err := p.sweep(compare); err != nil {
		return false, err
	}
	var total roundSums
	for _, s := range p.sums {
		addSum(&total.objective, s.objective)
		total.descent += s.descent
		total.moved += s.moved
	}
	p.recentre()

	pt := &a.at
	pt.objective, pt.descent = total.objective, total.descent
	pt.summarize(p.data.rows)
	p.r.publish(Stalled, pt, pt)
	return min(total.descent, total.moved) <= p.r.opts.goal().allowed(pt.objective.Size), nil
}

// goal returns how well to solve a round. The added terms put the solution
// off by the square of the softness at least, so early rounds can be rough.
func (p *proximal) goal() goal {
	final := p.r.opts.goal()
	if rough := p.softness * p.softness; rough > final.relative {
		return goal{relative: rough}
	}
	return goal{final.relative / 2, final.absolute / 2}
}
