package interior

import "math"

var startDamp = tune("SDAMP", 1e4)
var startP = tune("SP", 1)
var startD = tune("SD", 1)
var startK = tune("SK", 1)

// start chooses the first iterate. In the manner of Mehrotra it takes the least
// change that meets the rows, and the multipliers that best cancel the gradient,
// and then pushes every slack and multiplier well inside. boldness lengthens the push.
func (p *path) start() error {
	p.guess()
	if len(p.sides) == 0 {
		return nil
	}
	if err := p.project(); err != nil {
		return err
	}
	e := p.evaluator
	primal, dual := startP, startD
	for k := range p.sides {
		side := &p.sides[k]
		j, sign := side.entry, float64(side.sign)
		side.s, side.z = sign*(p.x[j]-p.bound(side)), sign*e.gradient[j]
		if int(j) >= p.n && e.curved[int(j)-p.n] && side.s < 0 {
			side.s = -side.s // it grows with the square of the distance, so it is no measure for others
		}
		primal = larger(primal, -side.s)
		dual = larger(dual, -side.z)
	}
	primal, dual = p.tactic.boldness*primal, p.tactic.boldness*dual
	for i := range p.lambda {
		if !p.pinned(p.n + i) {
			p.lambda[i] = 0
		}
	}
	for k := range p.sides {
		side := &p.sides[k]
		side.s = max(side.s, 0) + primal
		side.z = (max(side.z, 0) + dual) * min(1, startK*primal/side.s)
		p.tie(side)
	}
	return nil
}

// guess puts each variable in the middle of a narrow box, and else as near zero as may be.
func (p *path) guess() {
	const narrow = 8
	for j := range p.n {
		lower, upper := p.lower[j], p.upper[j]
		if p.x[j] = clamp(0, lower, upper); upper-lower <= narrow {
			p.x[j] = lower + (upper-lower)/2
		}
	}
	clear(p.lambda)
}

// project moves the variables and the multipliers by least squares, and evaluates them.
func (p *path) project() error {
	e, s, d := p.evaluator, p.system, p.best.x
	e.evaluate(&p.point)
	for j := range p.x {
		switch variable := j < p.n; {
		case variable && p.pinned(j):
			s.diagonal[j] = math.Inf(1)
		case variable:
			s.diagonal[j] = 1 + e.hessian[j]
		case p.pinned(j):
			s.diagonal[j] = p.softness
		default:
			room := max(1, min(p.x[j]-p.lower[j], p.upper[j]-p.x[j]))
			s.diagonal[j] = room * room
		}
	}
	if err := s.factor(regularisation{dual: 1e-10}); err != nil {
		return err
	}
	clear(p.rhs)
	for j := range p.n {
		p.rhs[j] = -e.gradient[j]
	}
	s.solve(d, p.rhs)
	copy(p.lambda, d[p.n:])
	clear(p.rhs)
	for j := p.n; j < len(p.x); j++ {
		p.rhs[j] = clamp(p.x[j], p.lower[j], p.upper[j]) - p.x[j]
	}
	s.solve(d, p.rhs)
	s.machine.Kernels.AddScaled(p.x[:p.n], p.x[:p.n], 1, d[:p.n])
	e.evaluate(&p.point)
	return nil
}
