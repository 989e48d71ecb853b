package main

import (
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqpqc/sqpqc/bench/internal/peer"
	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
)

// A peerRun is a peer's answer as the independent check sees it.
type peerRun struct {
	solved  bool
	seconds float64
	checked engine.Report
}

// A peerProblem is a peer and an instance of the paper's generator.
type peerProblem struct {
	peer *peer.Peer
	n, m int
	seed uint64
}

// runPeer runs a peer within the mode's time limit and measures its answer.
func (b *bench) runPeer(other *peer.Peer, p *engine.Problem) (*peerRun, error) {
	a, err := other.Solve(p, b.mode.limit)
	if err != nil {
		return nil, err
	}
	run := &peerRun{solved: a.Solved, seconds: a.Seconds}
	if a.Solved {
		run.checked, err = engine.Verify(p, &engine.Result{Status: engine.Optimal, Y: a.Y, Lambda: signed(p, a.Lambda)}, 0)
	}
	return run, err
}

// signed sets to zero the multipliers that an inexact answer left with the wrong sign.
func signed(p *engine.Problem, lambda []float64) []float64 {
	for i, c := range p.Constraints {
		if c.Sense == engine.LessEqual && lambda[i] < 0 || c.Sense == engine.GreaterEqual && lambda[i] > 0 {
			lambda[i] = 0
		}
	}
	return lambda
}

// runPeerOnce is runPeer on the paper's instance p. Peers are slow, so sections share the runs.
func (b *bench) runPeerOnce(other *peer.Peer, p *engine.Problem, seed uint64) (*peerRun, error) {
	key := peerProblem{other, len(p.Alpha), len(p.Constraints), seed}
	if run, ok := b.peerRuns[key]; ok {
		return run, nil
	}
	run, err := b.runPeer(other, p)
	if err == nil {
		b.peerRuns[key] = run
	}
	return run, err
}

// time shows the run's time, or why it has none.
func (r *peerRun) time() string {
	if r.solved {
		return report.Seconds(r.seconds)
	}
	return "unsolved after " + report.Seconds(r.seconds)
}

// inaccuracy is the larger of the duality gap over the objective and the
// violation over the largest |σ|.
func inaccuracy(p *engine.Problem, r engine.Report) float64 {
	scale := 0.0
	for _, c := range p.Constraints {
		scale = max(scale, math.Abs(c.Sigma))
	}
	return max(math.Abs((r.Objective-r.DualBound)/r.Objective), r.Violation/scale)
}

// peerBudget is the seconds after which a peer gets no further instance of a row.
const peerBudget = 5

// A peerTarget is a problem on which the engine is to beat a peer by some factor.
type peerTarget struct {
	n, m         int
	speedUp      float64
	moreAccurate bool
}

func measurePeers(b *bench) {
	b.say(`A peer has exact derivatives and a limit of %v, and its time leaves out starting and reading. A brief solve
is run twice, and the faster counts. Ipopt has the sparse Jacobian and Hessian, its default tolerance and the adaptive
barrier, with the QAMD ordering in the first run and the automatic one in the second. SciPy runs L-BFGS-B on the dual,
evaluated in place with NumPy, at the engine's tolerance. The engine is timed right after the peer. A peer gets no further instance once a row has cost it %d s.`,
		b.mode.limit, peerBudget)
	b.say(`The error of every answer comes from the same check. It is the larger of the duality gap over the objective and
the violation over the largest σ, at its worst over the instances. Against SciPy the target also asks for the smaller error.`)
	if core := os.Getenv("OPENBLAS_CORETYPE"); core != "" {
		b.say("OPENBLAS_CORETYPE was set to %s, which may slow the peers.", report.Escape(core))
	}
	scipy, scipyErr := b.scipy()
	ipopt, ipoptErr := b.ipopt()
	if scipyErr != nil {
		b.absent("SciPy", scipyErr)
	}
	if ipoptErr != nil {
		b.absent("Ipopt", ipoptErr)
	}
	b.startTable("Peer", "n", "m", "Kernel", "Engine", "Its error", "Peer's time", "Its error", "Speed-up", "Target", "")
	b.peerRows(scipy, peerTarget{n: 1e6, m: 2, speedUp: 40, moreAccurate: true})
	b.peerRows(ipopt, peerTarget{n: 50_000, m: 2, speedUp: 3000})
	if b.mode != quickMode {
		b.peerRows(ipopt, peerTarget{n: 50_000, m: 20, speedUp: 3000})
	}
	b.timeBySize(scipy, ipopt)
}

// peerRows adds a target's row for each kernel, unless the peer is nil.
func (b *bench) peerRows(other *peer.Peer, t peerTarget) {
	if other == nil {
		return
	}
	t.n = b.mode.size(t.n)
	for _, kernel := range b.kernels {
		b.row(cells{other.Name, report.Count(t.n), report.Count(t.m), kernel}, func() (cells, error) {
			return b.againstPeer(other, t, kernel)
		})
	}
}

func (b *bench) againstPeer(other *peer.Peer, t peerTarget, kernel string) (cells, error) {
	var ours, theirs, ourErrors, theirErrors sample
	for i, p := range generateAll(paper(t.m), t.n, b.mode.instances) {
		run, err := b.runPeerOnce(other, p, uint64(i+1))
		if err != nil {
			return nil, err
		}
		s := newSolve(p, engine.Options{Kernel: kernel})
		solves, err := b.mode.inTurn(s.seconds)
		if err != nil {
			return nil, err
		}
		ours, ourErrors = append(ours, solves[0].median()), append(ourErrors, inaccuracy(p, s.checked))
		if !run.solved {
			return cells{report.Seconds(ours.median()), report.Small(ourErrors.max()), run.time()}, nil
		}
		theirs, theirErrors = append(theirs, run.seconds), append(theirErrors, inaccuracy(p, run.checked))
		if floats.Sum(theirs) > peerBudget {
			break
		}
	}
	verdict := atLeast(theirs.over(ours).median(), t.speedUp, times).provided(!t.moreAccurate || ourErrors.max() < theirErrors.max())
	return slices.Concat(cells{
		report.Seconds(ours.median()), report.Small(ourErrors.max()),
		report.Seconds(theirs.median()), report.Small(theirErrors.max()),
	}, verdict), nil
}

// timeBySize tabulates and plots the time against n. A peer may be nil.
func (b *bench) timeBySize(scipy, ipopt *peer.Peer) {
	const m = 2
	peers := []struct {
		name    string
		peer    *peer.Peer
		largest int // beyond it a run takes too much of the budget
	}{
		{"SciPy L-BFGS-B", scipy, 1e6},
		{"Ipopt", ipopt, pick[int](b.mode, 1e4, 1e5)},
	}
	b.say("One instance of each size, with m = %d. A dash marks a run that was left out to save time.", m)
	b.startTable("n", "Read", "Engine", peers[0].name, peers[1].name)
	chart := plot{File: "time-by-size.png", Title: fmt.Sprintf("Time of a solve, m = %d", m), X: "variables", Y: "seconds", LogY: true}
	for _, size := range pick(b.mode, []int{1e3, 1e4, 1e6}, []int{1e2, 1e3, 1e4, 1e5, 1e6, 1e7}) {
		n := b.mode.size(size)
		b.row(cells{report.Count(n)}, func() (cells, error) {
			p := instance.Paper(n, m, 1)
			solves, reads, err := b.mode.againstRead(newSolve(p, engine.Options{Kernel: b.kernels[0]}), inputArrays(p))
			if err != nil {
				return nil, err
			}
			chart.add("sqpqc", n, solves.median())
			chart.add("one read of the data", n, reads.median())
			row := cells{report.Seconds(reads.median()), report.Seconds(solves.median())}
			for _, other := range peers {
				if other.peer == nil || size > other.largest {
					row = append(row, report.None)
					continue
				}
				run, err := b.runPeerOnce(other.peer, p, 1)
				if err != nil {
					return nil, err
				}
				if row = append(row, run.time()); run.solved {
					chart.add(other.name, n, run.seconds)
				}
			}
			return row, nil
		})
	}
	b.draw(&chart)
}
