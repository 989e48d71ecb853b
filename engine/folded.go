package engine

import (
	"github.com/sqpqc/sqpqc/internal/grow"
	"github.com/sqpqc/sqpqc/kernels"
)

// folded holds δ + Σ λ_i θ_i and α + Σ λ_i β_i, as rows go in and out.
//
// Each update rounds, so every sweep rebuilds them from the problem. The drift
// is then at most that of 2m updates, however many sweeps there are.
type folded struct {
	kernels.Terms
	r      *run
	data   *denseProblem
	chunks chunking

	// The update under way: a rebuild from scratch if change is zero.
	combined combinedTerms
	row      int
	change   float64
}

func (f *folded) bind(r *run, data *denseProblem) {
	f.r, f.data, f.chunks = r, data, newChunking(data.n, 2*fusedBlock)
	f.Quadratic, f.Linear = grow.To(f.Quadratic, data.n), grow.To(f.Linear, data.n)
}

// rebuild computes the terms for lambda from scratch.
func (f *folded) rebuild(lambda []float64) {
	f.combined.aim(f.data, lambda)
	f.change = 0
	f.update()
	f.combined.reset()
}

// add adds change times a row.
func (f *folded) add(row int, change float64) {
	if change != 0 {
		f.row, f.change = row, change
		f.update()
	}
}

func (f *folded) update() {
	f.r.team.Run(f, f.chunks.count)
	f.r.res.Passes++
}

// Do updates one chunk. It implements team.Job.
func (f *folded) Do(_, chunk int) {
	if f.r.ctx.Err() != nil {
		return // the next pass ends the solve
	}
	from, to := f.chunks.span(chunk)
	set, d, a := f.r.kernels, f.Quadratic[from:to], f.Linear[from:to]
	if f.change == 0 {
		f.combined.store(set, termsWindow(&f.Terms, from, to), from)
		return
	}
	row := termsWindow(&f.data.rows[f.row].Terms, from, to)
	set.AddScaled(d, d, f.change, row.Quadratic)
	set.AddScaled(a, a, f.change, row.Linear)
}
