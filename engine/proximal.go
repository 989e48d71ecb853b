package engine

import (
	"errors"
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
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
	r      *run
	data   *denseProblem
	smooth denseProblem // data, with the added terms
	chunks chunking

	price, size []float64 // for each row: its multiplier's scale, and the size of its terms
	stiffness   []float64 // for each variable: its price over its range
	delta       []float64 // of smooth
	alpha       []float64
	y           []float64 // the solution of smooth

	softness float64 // of the round to come
	first    bool    // whether that is the first
	sums     []roundSums
}

// roundSums compare the solution of a round with the problem itself.
type roundSums struct {
	objective kernels.Sum
	descent   float64 // bounds how far the true Lagrangian can fall from there
	moved     float64 // the added terms' slopes, times the variables' magnitudes
}

// solve goes on from the point in the result, or returns errStalled.
func (p *proximal) solve(r *run, data *denseProblem, m *newtonMethod) error {
	defer p.unbind()
	a := &m.ascent
	p.bind(r, data, &m.survey, &a.at)
	lambda, err := p.start(m)
	for round := 0; err == nil && round < maxRounds; round++ {
		a.begin(r, &p.smooth, p.y, lambda, m.survey.scale)
		if err = a.converge(p.goal(), &m.survey); err == nil {
			err = a.storeY()
		}
		if err != nil {
			break
		}
		sums := p.recentre(&a.at)
		more := r.report(Newton, r.res.Objective, r.res.DualBound, r.res.Violation)
		switch {
		case p.optimal(&a.at, sums, &m.survey):
			r.res.Status = Optimal
			return nil
		case !more:
			r.res.Status = IterationLimit
			return nil
		}
		lambda = r.res.Lambda
	}
	if errors.Is(err, errStalled) && a.region.runsAway() && r.provesInfeasible(a.at.lambda) {
		r.publishProof(a.at.lambda)
		return nil
	}
	if err == nil {
		return errStalled
	}
	return err
}

// bind sets up the first round around the result's Y, which is the minimiser at pt if pt is finite.
func (p *proximal) bind(r *run, data *denseProblem, units *survey, pt *point) {
	p.r, p.data, p.price = r, data, units.scale
	p.chunks = newChunking(data.n, 2*fusedBlock)
	p.sums = grow.To(p.sums, p.chunks.count)
	p.size = grow.To(p.size, len(data.rows))
	for i := range p.size {
		if p.size[i] = math.Abs(data.rows[i].sigma); p.size[i] == 0 {
			p.size[i] = pt.rows[i].Size
		}
	}
	for _, v := range [...]*[]float64{&p.stiffness, &p.delta, &p.alpha, &p.y} {
		*v = grow.To(*v, data.n)
	}
	p.smooth = *data
	p.smooth.objective = kernels.Terms{Quadratic: p.delta, Linear: p.alpha}
	p.softness, p.first = firstSoftness, true
	r.team.Run(p, p.chunks.count)
	r.res.Passes++
	p.first = false
}

func (p *proximal) unbind() {
	p.data, p.smooth = nil, denseProblem{}
}

// start returns the multipliers to start the first round from.
func (p *proximal) start(m *newtonMethod) ([]float64, error) {
	if lambda := p.r.res.Lambda; !allZero(lambda) && m.survey.moderate(lambda) {
		return lambda, nil
	}
	return m.sampler.guess(p.r, &p.smooth, &m.ascent, &m.survey)
}

// goal returns how well to solve a round. The added terms put the solution
// off by the square of the softness at least, so early rounds can be rough.
func (p *proximal) goal() goal {
	final := p.r.opts.goal()
	if rough := p.softness * p.softness; rough > 10*final.relative {
		return goal{relative: rough}
	}
	return goal{final.relative / 2, final.absolute / 2}
}

// recentre makes the solution of a round, at pt, the result and the centre of the next.
func (p *proximal) recentre(pt *point) roundSums {
	p.softness = max(p.softness/hardening, leastSoftness)
	p.r.team.Run(p, p.chunks.count)
	var total roundSums
	for _, s := range p.sums {
		addSum(&total.objective, s.objective)
		total.descent += s.descent
		total.moved += s.moved
	}
	pt.objective = total.objective
	pt.summarize(p.data.rows)
	pt.dual -= total.descent
	p.r.publish(Stalled, pt, pt)
	p.r.res.Passes++
	return total
}

// optimal reports whether the result, which is pt, is optimal. The round's sums
// settle that, unless a variable is pulled toward a bound that is far away.
func (p *proximal) optimal(pt *point, sums roundSums, units *survey) bool {
	goal := p.r.opts.goal()
	if !goal.seemsMet(pt, p.data.rows) || !(min(sums.descent, sums.moved) <= goal.allowed(pt.objective.Size)) {
		return false
	}
	if pt.gap += sums.descent; goal.absolute == 0 && p.r.certain(pt, units) {
		return true
	}
	v := p.r.checkOptimal(pt.lambda)
	p.r.publishFigures(v)
	return v.holds
}

// Do sets up one chunk of the next round. It implements team.Job.
func (p *proximal) Do(_, chunk int) {
	from, to := p.chunks.span(chunk)
	if p.first {
		p.weigh(from, to)
	} else {
		p.sums[chunk] = p.compare(from, to)
		copy(p.r.res.Y[from:to], p.y[from:to])
	}
	p.addTerms(from, to)
}

// weigh sets the stiffness of the variables from ≤ j < to. One without a finite
// range gets the least in which it could fill a row by itself.
func (p *proximal) weigh(from, to int) {
	data := p.data
	for j := from; j < to; j++ {
		price := math.Abs(data.objective.Linear[j])
		width := element(data.upper, j, 0) - element(data.lower, j, 0)
		for i := range data.rows {
			theta, beta := element(data.rows[i].Quadratic, j, 0), element(data.rows[i].Linear, j, 0)
			theta, beta = math.Abs(theta), math.Abs(beta)
			price += p.price[i] * beta
			if size := p.size[i]; !((theta*width+beta)*width <= size) && size > 0 {
				width = min(width, 2*size/(beta+math.Sqrt(beta*beta+4*theta*size)))
			}
		}
		if p.stiffness[j] = price / width; !usable(p.stiffness[j]) {
			p.stiffness[j] = 1
		}
	}
}

// addTerms sets the smooth objective of the variables from ≤ j < to. Those with
// enough curvature of their own stay as they are.
func (p *proximal) addTerms(from, to int) {
	objective, centre := &p.data.objective, p.r.res.Y
	for j := from; j < to; j++ {
		delta := element(objective.Quadratic, j, 0)
		p.delta[j] = max(delta, p.softness*p.stiffness[j])
		p.alpha[j] = objective.Linear[j] - 2*(p.delta[j]-delta)*centre[j]
	}
}

// compare returns the sums of the variables from ≤ j < to after a round.
func (p *proximal) compare(from, to int) roundSums {
	data, centre := p.data, p.r.res.Y
	s := roundSums{objective: p.r.kernels.Measure(nil, termsWindow(&data.objective, from, to), p.y[from:to], zeros)}
	for j := from; j < to; j++ {
		// If y minimises the smooth Lagrangian, the true one falls at this rate at most.
		y := p.y[j]
		pull := 2 * (p.delta[j] - element(data.objective.Quadratic, j, 0)) * (y - centre[j])
		if pull == 0 {
			continue
		}
		room := element(data.lower, j, 0) - y
		if pull > 0 {
			room = element(data.upper, j, 0) - y
		}
		s.descent += pull * room
		s.moved += math.Abs(pull) * min(math.Abs(room), max(math.Abs(y), math.Abs(centre[j])))
	}
	return s
}
