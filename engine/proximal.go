package engine

import (
	"cmp"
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
// The centre is the result's Y, so it goes on from the point that is there. It
// returns errStalled if it gets no answer.
func (m *newtonMethod) proximal(r *run) error {
	a, s := &m.ascent, &m.smoothing
	defer s.unbind()
	lambda, err := m.startRounds(r)
	for round := 0; err == nil && round < maxRounds; round++ {
		var settled bool
		if settled, err = m.round(r, lambda); err != nil {
			break
		}
		more := r.reportPoint(Newton, &a.at)
		switch {
		case settled && r.seemsOptimal(&a.at) && r.claimsOptimal(&a.at, &m.survey):
			return nil
		case !more:
			r.res.Status, r.res.DualBound = IterationLimit, r.checkOptimal(r.res.Lambda).dualBound
			return nil
		}
		lambda, s.softness = r.res.Lambda, max(s.softness/hardening, leastSoftness)
		err = s.sweep(addTerms)
	}
	if errors.Is(err, errStalled) && a.region.runsAway() && r.provesInfeasible(a.at.lambda) {
		r.publishProof(a.at.lambda)
		return nil
	}
	return cmp.Or(err, errStalled)
}

// startRounds sets up the first round, and returns the multipliers to start it from.
func (m *newtonMethod) startRounds(r *run) ([]float64, error) {
	s, lambda := &m.smoothing, r.res.Lambda
	s.bind(r, &r.dense.denseProblem, &m.survey, &m.ascent.at)
	warm := !allZero(lambda) && m.survey.moderate(lambda)
	// Many variables smooth the dual by their number, so they can start harder.
	if s.softness = min(firstSoftness, 2/math.Sqrt(float64(r.dense.n))); warm {
		s.softness /= hardening
	}
	if err := s.sweep(weighAndAddTerms); err != nil || warm {
		return lambda, err
	}
	return m.sampler.guess(r, &s.smooth, &m.ascent, &m.survey)
}

// round solves the smooth problem from lambda, and makes its solution the result
// and the centre. It leaves the ascent at that point of the problem itself, and
// reports whether the centre has all but stopped moving.
func (m *newtonMethod) round(r *run, lambda []float64) (settled bool, err error) {
	a, s, goal := &m.ascent, &m.smoothing, r.opts.goal()
	a.begin(r, &s.smooth, s.y, lambda, m.survey.scale)
	if err := a.converge(goal.forRound(s.softness), &m.survey); err != nil {
		return false, err
	}
	if err := a.storeY(); err != nil {
		return false, err
	}
	sums, err := s.recentre(a.at.lambda)
	if err != nil {
		return false, err
	}
	a.at.objective, a.at.descent = sums.objective, sums.descent
	a.at.summarize(r.dense.rows)
	r.publish(Stalled, &a.at, &a.at)
	return min(sums.descent, sums.moved) <= goal.allowed(sums.objective.Size), nil
}

// forRound returns how well to solve a round. The added terms put the solution
// off by the square of the softness at least, so early rounds can be rough.
func (t goal) forRound(softness float64) goal {
	if rough := softness * softness; rough > t.relative {
		return goal{relative: rough}
	}
	return goal{t.relative / 2, t.absolute / 2}
}
