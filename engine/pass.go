package engine

import (
	"math"
	"sync/atomic"

	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

// extras says what a pass does besides adding up the objective and the rows.
type extras uint8

const (
	withY         extras = 1 << iota // store the minimiser
	withCurvature                    // add up the dual's Hessian
	withChecks                       // validate the caller's data, in the first pass over it
	uncut                            // run to the end even if cancelled
)

// promptTerms is the size of the largest problem, in terms of the objective and
// the rows, whose first pass runs to its end even if it is cancelled. That takes
// about a millisecond, and leaves a point to return.
const promptTerms = 1 << 22

// A pass evaluates the dual function of a denseProblem, across the team.
//
// The chunks depend on n and m alone, and their sums are added in order, so
// the outcome does not depend on which worker took which.
type pass struct {
	r    *run
	data *denseProblem
	y    []float64 // where the minimiser goes; it may be nil

	chunking
	sums      []kernels.Sum // for each chunk, the objective and then the rows
	curvature []float64     // for each chunk, m×m
	scratch   []blockScratch
	screen    screen

	// The pass under way.
	lambda   []float64
	combined combinedTerms // if there are too many rows to fuse
	extras   extras
	mayCut   bool        // whether a cancellation ends it
	cut      atomic.Bool // whether it was cancelled
	suspect  atomic.Bool // whether a check failed

	hasY bool // whether y is the point that the chunks' sums describe
}

// A chunking cuts n variables into count chunks of one size, but for the last.
type chunking struct {
	n, size, count int
}

// maxChunks is enough for any number of cores to share the work evenly, and to
// notice a cancellation soon, while adding up the chunks still costs nothing.
const maxChunks = 2048

// newChunking returns chunks of at least the given size, in whole blocks.
func newChunking(n, least int) chunking {
	size := roundUp(max(least, n/maxChunks), composedBlock)
	return chunking{n, size, (n + size - 1) / size}
}

func (c chunking) span(chunk int) (from, to int) {
	from = chunk * c.size
	return from, from + min(c.size, c.n-from)
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// bind prepares for passes over data.
func (p *pass) bind(r *run, data *denseProblem, y []float64) {
	p.r, p.data, p.y, p.hasY = r, data, y, false
	m := len(data.rows)
	least := 2 * fusedBlock
	if p.screen.bind(data); p.screen.on {
		least = screenedChunk
	} else if m > kernels.FusedRows {
		// A chunk has an m×m sum of its own, which must stay small beside its data.
		least = max(2*composedBlock, 16*m)
	}
	p.chunking = newChunking(data.n, least)
	p.sums = grow.To(p.sums, p.count*(1+m))
	p.scratch = grow.To(p.scratch, r.team.Size())
}

// unbind drops the references to the caller's data.
func (p *pass) unbind() {
	p.y, p.screen.alpha = nil, nil
	p.combined.reset()
	for i := range p.scratch {
		p.scratch[i].fused = kernels.Lagrangian{}
	}
}

// evaluate fills in pt for its multipliers. It leaves the curvature as it is
// unless asked for it.
//
// If it is cancelled, it returns the context's error. Then, if p.hasY, y is a
// blend of this pass's minimiser and the last, and the sums of pt are those of y.
func (p *pass) evaluate(pt *point, extras extras) error {
	m := len(p.data.rows)
	p.lambda, p.mayCut = pt.lambda, p.r.cancellable
	if p.mayCut && p.y != nil {
		extras |= withY // a cancellation leaves no time for another pass
	}
	if extras&uncut != 0 || extras&withChecks != 0 && int64(p.n)*int64(1+m) <= promptTerms {
		p.mayCut = false
	}
	if extras&withCurvature != 0 {
		p.curvature = grow.To(p.curvature, p.count*m*m)
	}
	p.extras = extras
	if m > kernels.FusedRows {
		p.combined.aim(p.data, pt.lambda)
	}
	if p.screen.on {
		p.screen.aim(p.data.rows, pt.lambda)
	}
	p.r.team.Run(p, p.count)

	p.addSums(pt)
	if p.cut.Load() {
		p.cut.Store(false)
		return p.r.ctx.Err()
	}
	if extras&withCurvature != 0 {
		p.addCurvature(pt)
	}
	p.hasY = extras&withY != 0
	p.r.res.Passes += float64(p.n) / float64(len(p.r.p.Alpha))
	if extras&withChecks != 0 {
		return p.validate(pt)
	}
	return nil
}

// validate returns the fault in the caller's data, if any, after a pass with
// checks. A NaN or an infinity in a coefficient reaches the sums directly,
// whatever the clamp makes of it, and the checks see to the rest. Only if
// either raises a doubt does the slow search for the culprit run.
func (p *pass) validate(pt *point) error {
	if p.suspect.Load() || !pt.finite() {
		p.suspect.Store(false)
		return p.r.p.validateValues()
	}
	return nil
}

// Do evaluates one chunk. It implements team.Job.
func (p *pass) Do(worker, chunk int) {
	if p.cancelled() {
		return
	}
	m := len(p.data.rows)
	from, to := p.span(chunk)
	sums := p.sums[chunk*(1+m):][:1+m]
	var curvature []float64
	if p.extras&withCurvature != 0 {
		curvature = p.curvature[chunk*m*m:][:m*m]
	}
	if m <= kernels.FusedRows {
		p.fuse(&p.scratch[worker], sums, curvature, from, to)
	} else {
		p.compose(&p.scratch[worker], sums, curvature, from, to)
	}
}

// cancelled reports whether the pass should end, and if so notes that it was cut short.
func (p *pass) cancelled() bool {
	if !p.mayCut || p.r.ctx.Err() == nil {
		return false
	}
	p.cut.Store(true)
	return true
}

// addSums adds the chunks' sums up into pt.
func (p *pass) addSums(pt *point) {
	pt.objective = p.total(0, 0)
	for i := range pt.rows {
		pt.rows[i] = p.total(1+i, p.data.rows[i].sigma)
	}
	pt.summarize(p.data.rows)
}

// total returns constant plus the k-th sum of every chunk. It keeps what each
// addition rounds off, so that its error does not grow with n.
func (p *pass) total(k int, constant float64) kernels.Sum {
	if p.count == 1 {
		return kernels.Sum{Value: constant + p.sums[k].Value, Size: math.Abs(constant) + p.sums[k].Size}
	}
	value, lost, size := constant, 0.0, math.Abs(constant)
	for ; k < len(p.sums); k += 1 + len(p.data.rows) {
		x := p.sums[k].Value
		next := value + x
		kept := next - value
		lost += (value - (next - kept)) + (x - kept)
		value, size = next, size+p.sums[k].Size
	}
	return kernels.Sum{Value: value + lost, Size: size}
}

func (p *pass) addCurvature(pt *point) {
	size := len(pt.rows) * len(pt.rows)
	pt.curvature = append(pt.curvature[:0], p.curvature[:size]...)
	for at := size; at < len(p.curvature); at += size {
		p.r.kernels.AddScaled(pt.curvature, pt.curvature, 1, p.curvature[at:at+size])
	}
}
