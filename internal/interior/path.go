package interior

import (
	"math"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A path is the iterate that follows the central path, and the loops that move it.
type path struct {
	*model
	evaluator *evaluator
	system    *system

	point
	sides     []side
	firstSide []int     // of each chunk of entries
	stiffness []float64 // Σ z/s over the sides of each row
	state     figures   // of the iterate

	best, trial *direction
	directions  [2]direction
	rhs         []float64
	bends       []float64 // see evaluator.bend
	aim         aim
	short       int
	tactic      *tactic
	before      figures

	loop  loop[*path]
	parts []figures // one for each chunk
}

// A side is a finite bound of an entry x that is not pinned. The slack s and the
// multiplier z stay positive. The slack becomes sign·(x - bound) only in the
// limit, so x may start anywhere.
type side struct {
	entry    int32
	sign     float32 // 1 for a lower bound, -1 for an upper
	s, z     float64
	residual float64 // sign·(x - bound) - s
}

// figures are the sums and maxima of a loop over the entries.
type figures struct {
	weighted              float64 // Σ |λ| size
	gap                   float64 // Σ sz
	primal, dual          float64 // the largest residuals
	largestY, largestDual float64

	// Of a direction: the inverses of the longest steps that keep s and z positive,
	// and the sums of z·ds, s·dz and ds·dz.
	shrinkS, shrinkZ float64
	zds, sdz, dsdz   float64
}

func (f *figures) merge(g *figures) {
	f.weighted += g.weighted
	f.gap, f.zds, f.sdz, f.dsdz = f.gap+g.gap, f.zds+g.zds, f.sdz+g.sdz, f.dsdz+g.dsdz
	f.primal, f.dual = max(f.primal, g.primal), max(f.dual, g.dual)
	f.largestY, f.largestDual = max(f.largestY, g.largestY), max(f.largestDual, g.largestDual)
	f.shrinkS, f.shrinkZ = max(f.shrinkS, g.shrinkS), max(f.shrinkZ, g.shrinkZ)
}

// sweep runs body on every chunk of entries, and merges the figures that it leaves.
func (p *path) sweep(body func(*path, chunk)) figures {
	clear(p.parts)
	p.loop.run(p.system.machine.Team, p, len(p.x), body)
	var total figures
	for c := range p.parts {
		total.merge(&p.parts[c])
	}
	return total
}

// sidesOf returns the range of the sides of a chunk.
func (p *path) sidesOf(c chunk) (from, to int) {
	return p.firstSide[c.number], p.firstSide[c.number+1]
}

// split returns where the variables of a chunk end and its rows begin.
func (p *path) split(c chunk) int { return min(max(p.n, c.from), c.to) }

func (p *path) bound(k *side) float64 {
	if k.sign > 0 {
		return p.lower[k.entry]
	}
	return p.upper[k.entry]
}

// mu returns the mean of the products sz.
func (p *path) mu() float64 { return p.state.gap / float64(max(len(p.sides), 1)) }

// resize lists the sides of the model, and makes room for everything else.
func (p *path) resize(e *evaluator, s *system) {
	p.model, p.evaluator, p.system = e.model, e, s
	entries := p.n + p.m
	p.short, p.before = 0, figures{}
	p.point.resize(p.model)
	p.firstSide, p.parts = grow.To(p.firstSide, chunks(entries)+1), grow.To(p.parts, chunks(entries))
	count := 0
	for j := range entries {
		if !p.pinned(j) {
			count += boolToInt(p.lower[j] >= -math.MaxFloat64) + boolToInt(p.upper[j] <= math.MaxFloat64)
		}
	}
	p.sides = grow.To(p.sides, count)[:0]
	for j := range entries {
		if !p.pinned(j) && p.lower[j] >= -math.MaxFloat64 {
			p.sides = append(p.sides, side{entry: int32(j), sign: 1})
		}
		if !p.pinned(j) && p.upper[j] <= math.MaxFloat64 {
			p.sides = append(p.sides, side{entry: int32(j), sign: -1})
		}
		p.firstSide[j/chunkSize+1] = len(p.sides)
	}
	p.stiffness, p.rhs = grow.To(p.stiffness, p.m), grow.To(p.rhs, entries)
	if e.curves {
		p.bends = grow.To(p.bends, entries)
	}
	p.best, p.trial = &p.directions[0], &p.directions[1]
	for i := range p.directions {
		p.directions[i].resize(p.model)
		p.directions[i].moves = grow.To(p.directions[i].moves, count)
	}
}

func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

// measure evaluates the iterate, and sets the diagonal of the Newton system.
func (p *path) measure() {
	p.evaluator.evaluate(&p.point)
	p.state = p.sweep((*path).measureChunk)
}

// epsilon is the spacing of float64 at 1.
const epsilon = 0x1p-52

func (p *path) measureChunk(c chunk) {
	var f figures
	e, diagonal, residual, rows := p.evaluator, p.system.diagonal, p.rhs, p.split(c)
	if c.from < rows {
		copy(diagonal[c.from:rows], e.hessian[c.from:rows])
	}
	clear(diagonal[rows:c.to])
	copy(residual[c.from:c.to], e.gradient[c.from:c.to])
	from, to := p.sidesOf(c)
	for k := from; k < to; k++ {
		side := &p.sides[k]
		j, sign := int(side.entry), float64(side.sign)
		side.residual = sign*(p.x[j]-p.bound(side)) - side.s
		if j >= p.n {
			p.settle(side)
		}
		diagonal[j] += side.z / side.s
		residual[j] -= sign * side.z
		f.gap += side.s * side.z
		f.primal = larger(f.primal, math.Abs(side.residual)-4*epsilon*side.s)
		f.largestDual = larger(f.largestDual, side.z)
	}
	for j := c.from; j < rows; j++ {
		if p.pinned(j) {
			diagonal[j] = math.Inf(1)
			continue
		}
		f.dual = larger(f.dual, math.Abs(residual[j]))
		f.largestY = larger(f.largestY, math.Abs(p.x[j]))
	}
	for j := rows; j < c.to; j++ {
		p.stiffness[j-p.n] = diagonal[j]
		f.weighted += math.Abs(p.lambda[j-p.n]) * e.size[j]
		if diagonal[j] = 1/diagonal[j] + p.softness; p.pinned(j) {
			diagonal[j] = p.softness
			f.primal = larger(f.primal, math.Abs(p.shortfall(j)))
			f.largestDual = larger(f.largestDual, math.Abs(p.lambda[j-p.n]))
		}
	}
	p.parts[c.number] = f
}

var noise = tune("NOISE", 1) * epsilon
var absorb = tune("ABSORB", 0.5)

// shortfall returns the residual of an equality, unless it is rounding noise.
func (p *path) shortfall(j int) float64 {
	return flush(p.lower[j]-p.x[j], noise*p.evaluator.size[j])
}

// settle clears the residual of a row's side where that is noise, which could
// block the step once the slack is smaller still, or where a curved row has the
// slack to take it up.
func (p *path) settle(k *side) {
	k.residual = flush(k.residual, noise*p.evaluator.size[k.entry])
	if p.evaluator.curved[int(k.entry)-p.n] && math.Abs(k.residual) < absorb*k.s {
		k.s, k.residual = k.s+k.residual, 0
	}
}

// advance moves the iterate along the best direction.
func (p *path) advance() {
	for i, d := range p.best.lambda {
		if p.lambda[i] += p.best.dualStep * d; !p.pinned(p.n + i) {
			p.lambda[i] = 0
		}
	}
	p.sweep((*path).advanceChunk)
}

func (p *path) advanceChunk(c chunk) {
	d, x := p.best, p.x[c.from:c.to]
	p.system.machine.Kernels.AddScaled(x, x, d.primalStep, d.x[c.from:c.to])
	from, to := p.sidesOf(c)
	for k := from; k < to; k++ {
		side := &p.sides[k]
		side.s += d.primalStep * d.moves[k].s
		side.z += d.dualStep * d.moves[k].z
		p.tie(side)
	}
}

// tie adds the multiplier of a row's side to that of the row.
func (p *path) tie(k *side) {
	if i := int(k.entry) - p.n; i >= 0 {
		p.lambda[i] -= float64(k.sign) * k.z
	}
}
