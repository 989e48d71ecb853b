package interior

// A watch decides when to try to finish a path, and when to give it up.
type watch struct {
	tactic *tactic

	limitY, limitDual float64 // beyond these the iterate has run away
	least             figures // the least gap and residuals so far
	idle, iterations  int
	next              float64 // the distance at which to try to finish
	tries             int
}

const maxIterations = 150

func newWatch(p *path, t *tactic) watch {
	return watch{
		tactic:    t,
		limitY:    t.runaway * max(1, p.state.largestY),
		limitDual: t.runaway * max(1, p.state.largestDual),
		least:     p.state,
		next:      nearGap,
	}
}

// distance estimates the relative error of the iterate.
func (p *path) distance() float64 {
	return max(p.state.gap/p.gapScale(), p.infeasibility())
}

func (p *path) infeasibility() float64 {
	f := &p.state
	return max(f.primal/max(1, f.largestY), f.dual/max(1, f.largestDual))
}

func (p *path) gapScale() float64 {
	size := p.evaluator.objective.size
	if p.goal == optimum {
		size += 1e-3
	} else {
		size += 1e-12
	}
	return size
}

func (w *watch) progressing(p *path) bool {
	f := &p.state
	w.iterations++
	w.idle++
	const better = 0.7
	if f.gap < better*w.least.gap && f.gap > 1e-40 {
		w.least.gap, w.idle = f.gap, 0
	}
	if f.primal < better*w.least.primal {
		w.least.primal, w.idle = f.primal, 0
	}
	if f.dual < better*w.least.dual {
		w.least.dual, w.idle = f.dual, 0
	}
	if p.goal == descent && f.largestY < 1e-13 && f.gap < 1e-13 {
		return false
	}
	return w.idle <= w.tactic.patience && w.iterations <= maxIterations && w.tries < 12 &&
		f.largestY <= w.limitY && f.largestDual <= w.limitDual && f.gap < 1e300
}

func (w *watch) ripe(p *path) bool {
	d := p.distance()
	if d <= w.next || d < 1e-6 && (w.idle == 3 || d < 1e-12) {
		w.next = min(w.next, d/30)
		w.tries++
		return true
	}
	return false
}
