package interior

import "math"

// A direction is a solution of the Newton system, and the steps that it allows.
type direction struct {
	point
	moves []move // one for each side
	figures
	primalStep, dualStep float64
}

// A move is the part of a direction that belongs to a side.
type move struct {
	s, z   float64
	target float64 // the value that the linear model gives the product sz
}

// An aim says where the trial direction should take the products sz.
type aim struct {
	kind         aimKind
	centre       float64 // the product on the central path
	second       float64 // the weight of the best direction's second-order terms
	bent         float64
	keepP, keepD float64
	refine       bool
}

type aimKind int

const (
	predict  aimKind = iota // straight for zero
	correct                 // Mehrotra: for the centre, allowing for the predictor's products
	recentre                // Gondzio: as before, but mending the products that block a longer step
)

var (
	maxRecentre = int(tune("GONDZIO", 2))
	goodStep    = tune("GOOD", 0.7)
	accuracy    = tune("ACC", 0.01)
	sameStep    = tune("SAME", 0)
	bentPow     = tune("BENT", 2)
	secondMin   = tune("SECOND", 0.1)
	curveK      = tune("CURVE", 1)
	curveC      = tune("CURVEC", 1)
	keepP       = tune("KEEPP", 0)
	keepD       = tune("KEEPD", 0)
	lagK        = tune("LAG", 1e-5)
	growBy      = tune("GROW", 10)
	growAfter   = int(tune("AFTER", 2))
	growBelow   = tune("BELOW", 0.5)
	growth      = tune("GROWTH", 1.1)
	enough      = tune("ENOUGH", 1e-12)
	enoughD     = tune("ENOUGHD", 1e-14)
	minSigma    = tune("MINSIG", 1e-6)
	refinePred  = tune("RPRED", 0)
)

// predict makes the best direction the one that aims straight for the optimum.
func (p *path) predict() {
	p.aim = aim{kind: predict, refine: refinePred > 0 || len(p.sides) == 0}
	p.solve()
	p.best, p.trial = p.trial, p.best
}

// correct replaces the predictor by a direction that stays near the central path.
func (p *path) correct() {
	if len(p.sides) == 0 {
		p.limitByCurvature()
		return
	}
	d := p.best
	tp, td := d.primalStep, d.dualStep
	left := max(0, p.state.gap+tp*d.zds+td*d.sdz+tp*td*d.dsdz) / p.state.gap
	p.aim = aim{kind: correct, centre: p.mu() * clamp(left*left*left, minSigma, 1), second: 1, refine: true}
	if lag := lagK * p.infeasibility() * p.gapScale() / float64(len(p.sides)); p.aim.centre < lag {
		p.aim.centre = min(lag, p.mu())
	}
	if p.short >= growAfter && p.infeasibility() > 1e-9 && max(p.state.primal, p.state.dual) > 1e-6 {
		p.aim.centre, p.short = growBy*p.mu(), 0
	}
	if p.tactic.careful {
		p.aim.centre = clamp(p.aim.centre, p.mu()/20, p.mu())
		p.aim.keepP = min(0.5, p.aim.centre/p.mu())
		p.aim.keepD = p.aim.keepP
	}
	if t := min(tp, td); t < secondMin {
		p.aim.second = t / secondMin
	}
	if p.evaluator.curves && bentPow >= 0 {
		p.evaluator.bend(p.bends, &d.point)
		p.aim.bent = math.Pow(min(tp, td), bentPow)
	}
	p.solve()
	p.best, p.trial = p.trial, p.best
	p.aim.kind = recentre
	for range maxRecentre {
		if min(p.best.primalStep, p.best.dualStep) > goodStep || p.system.machine.Context.Err() != nil {
			break
		}
		p.solve()
		if !(p.trial.primalStep+p.trial.dualStep > 1.01*(p.best.primalStep+p.best.dualStep)) {
			break
		}
		p.best, p.trial = p.trial, p.best
	}
	p.stopShort(left)
	if p.short++; min(p.best.primalStep, p.best.dualStep) > growBelow || p.state.largestDual < growth*p.before.largestDual && p.state.largestY < growth*p.before.largestY {
		p.short = 0
	}
	p.before = p.state
	p.limitByCurvature()
}

var margin0 = tune("MARGIN", 0.01)
var margin1 = tune("MARGIN1", 1e-4)

// stopShort shortens the steps of the best direction so that they end inside the boundary.
func (p *path) stopShort(left float64) {
	d, share := p.best, 1-clamp(left, margin1, margin0)
	d.primalStep, d.dualStep = min(1, share/d.shrinkS), min(1, share/d.shrinkZ)
}

// limitByCurvature shortens the steps until no curved row departs from its linear model by too much.
func (p *path) limitByCurvature() {
	if !p.evaluator.curves || curveK == 0 {
		return
	}
	d := p.best
	p.evaluator.bend(p.bends, &d.point)
	t := d.primalStep
	for k := len(p.sides) - 1; k >= 0 && int(p.sides[k].entry) >= p.n; k-- {
		side := &p.sides[k]
		if bend := math.Abs(p.bends[side.entry]); bend > 0 {
			room := curveK * (side.s + math.Abs(side.residual) + min(p.state.gap, curveC*p.mu()*float64(len(p.evaluator.row(int(side.entry)-p.n))))/(side.z+max(0, d.dualStep*d.moves[k].z)) + epsilon*p.evaluator.size[side.entry])
			t = min(t, math.Sqrt(room/bend))
		}
	}
	d.primalStep = t
	if p.tactic.careful {
		d.dualStep = min(d.dualStep, t)
	}
}

// solve computes the trial direction for the aim.
func (p *path) solve() {
	d := p.trial
	p.sweep((*path).aimChunk)
	p.system.solve(d.x, p.rhs)
	if p.aim.refine {
		p.system.refine(d.x, p.rhs)
	}
	copy(d.lambda, d.x[p.n:])
	d.figures = p.sweep((*path).recoverChunk)
	if p.tactic.careful {
		d.shrinkS = max(d.shrinkS, d.shrinkZ)
		d.shrinkZ = d.shrinkS
	}
	d.primalStep, d.dualStep = 1/max(1, d.shrinkS), 1/max(1, d.shrinkZ)
}

// setTargets sets the targets of the trial direction for some sides.
func (p *path) setTargets(from, to int) {
	sides, best, trial, a := p.sides[from:to], p.best.moves[from:to], p.trial.moves[from:to], p.aim
	switch a.kind {
	case predict:
		clear(trial)
	case correct:
		for k, m := range best {
			trial[k].target = a.centre - a.second*m.s*m.z
		}
	case recentre:
		const longer, band = 0.25, 10
		tp, td := min(1, 1.1*p.best.primalStep+longer), min(1, 1.1*p.best.dualStep+longer)
		for k, m := range best {
			product := (sides[k].s + tp*m.s) * (sides[k].z + td*m.z)
			trial[k].target = m.target + larger(clamp(product, a.centre/band, a.centre*band)-product, -a.centre*band)
		}
	}
}

// aimChunk sets the right-hand side, from which ds and dz have been eliminated.
func (p *path) aimChunk(c chunk) {
	e, rhs, rows := p.evaluator, p.rhs, p.split(c)
	from, to := p.sidesOf(c)
	p.setTargets(from, to)
	for j := c.from; j < c.to; j++ {
		rhs[j] = (p.aim.keepD - 1) * e.gradient[j]
	}
	moves := p.trial.moves[from:to]
	for k, side := range p.sides[from:to] {
		rhs[side.entry] += float64(side.sign) * ((moves[k].target-(1-p.aim.keepP)*side.z*side.residual)/side.s - p.aim.keepD*side.z)
	}
	for j := rows; j < c.to; j++ {
		switch stiffness := p.stiffness[j-p.n]; {
		case p.pinned(j):
			rhs[j] = (1 - p.aim.keepP) * p.shortfall(j)
		case stiffness > 0:
			rhs[j] /= stiffness
		}
	}
	if p.aim.bent != 0 {
		p.system.machine.Kernels.AddScaled(rhs[c.from:c.to], rhs[c.from:c.to], -p.aim.bent, p.bends[c.from:c.to])
	}
	if p.aim.kind != recentre && p.aim.refine {
		p.setTolerances(c)
	}
}

// setTolerances lets the Newton system keep residuals that are small beside those
// of the iterate, or too small to matter in the gap, or at rounding level.
func (p *path) setTolerances(c chunk) {
	tolerance, mu, rows := p.system.tolerance, p.mu(), p.split(c)
	for j := c.from; j < c.to; j++ {
		residual, partner := p.state.dual, p.x[j]
		if j >= rows {
			residual, partner = p.state.primal, p.lambda[j-p.n]
		}
		tolerance[j] = accuracy*larger(residual, mu/larger(1, math.Abs(partner))) + 4*epsilon*math.Abs(p.rhs[j]) + p.floor(j)
	}
}

func (p *path) floor(j int) float64 {
	if p.goal != optimum {
		return 4*epsilon*p.evaluator.size[j] + tiny
	}
	if j < p.n {
		return 4*epsilon*p.evaluator.size[j] + enoughD*min(1, p.state.largestDual) + tiny
	}
	return (4*epsilon+enough*min(1, p.gapScale()/p.state.weighted))*p.evaluator.size[j] + tiny
}

// tiny keeps a tolerance positive.
const tiny = 1e-100

// recoverChunk completes the trial direction: the rows' entries, ds and dz.
func (p *path) recoverChunk(c chunk) {
	d := p.trial
	for j := p.split(c); j < c.to; j++ {
		i := j - p.n
		if d.x[j] = 0; p.stiffness[i] > 0 {
			d.x[j] = p.rhs[j] + d.lambda[i]/p.stiffness[i]
			if p.aim.bent != 0 {
				d.x[j] += p.aim.bent * p.bends[j]
			}
		}
	}
	var f figures
	from, to := p.sidesOf(c)
	moves := d.moves[from:to]
	for k, side := range p.sides[from:to] {
		m, inverse := &moves[k], 1/side.s
		m.s = float64(side.sign)*d.x[side.entry] + (1-p.aim.keepP)*side.residual
		m.z = (m.target-side.z*m.s)*inverse - side.z
		f.shrinkS = larger(f.shrinkS, -m.s*inverse)
		if -m.z > f.shrinkZ*side.z {
			f.shrinkZ = -m.z / side.z
		}
		f.zds, f.sdz, f.dsdz = f.zds+side.z*m.s, f.sdz+side.s*m.z, f.dsdz+m.s*m.z
	}
	p.parts[c.number] = f
}
