package main

import (
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/stat"

	"github.com/sqpqc/sqpqc/bench/internal/peer"
	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/formats"
)

func measureFolders(b *bench) {
	if len(b.folders) == 0 {
		b.say("No problem files were given. `-folder DIR` runs a folder of them beside Ipopt, and `-credit TEXT` names their source.")
		return
	}
	b.say(`The files were given with `+"`-folder`"+`. Reading is not counted. Every solve has a new Solver with default options,
so it pays for its memory and its ordering, as Ipopt does. Ipopt has a limit of %v, and a second, warm run if its first is brief. "Distance" is the difference of
the two objectives over the larger of them and one. The violations are absolute, and from the same check.`, b.mode.limit)
	if b.credit != "" {
		b.say("%s", b.credit)
	}
	ipopt, err := b.ipopt()
	if err != nil {
		b.absent("Ipopt", err)
	}
	b.startTable("Problem", "n", "m", "Method", "Iterations", "Time", "Violation", "Ipopt's time", "Its violation", "Distance", "Speed-up")
	var speedUps sample
	count, failuresBefore := 0, len(b.failures)
	for _, path := range b.problemFiles() {
		b.row(cells{filepath.Base(path)}, func() (cells, error) {
			count++
			row, speedUp, err := b.besideIpopt(path, ipopt)
			if speedUp > 0 {
				speedUps = append(speedUps, speedUp)
			}
			return row, err
		})
	}
	if len(speedUps) == 0 {
		return
	}
	failed := len(b.failures) - failuresBefore
	verdict := atLeast(stat.GeometricMean(speedUps, nil), 5, times)
	if failed > 0 {
		verdict[2] = report.Verdict(false)
	}
	b.say("The mean is over the problems that both solved. The target also asks that the engine solves all.")
	b.startTable("Problems", "The engine solved", "Both solved", "Geometric mean", "Target", "")
	b.table.Rows = [][]string{append(cells{report.Count(count), report.Count(count - failed), report.Count(len(speedUps))}, verdict...)}
}

// problemFiles lists the files in the folders whose names give a format.
func (b *bench) problemFiles() (paths []string) {
	for _, folder := range b.folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			b.fail("listing a folder", err)
		}
		for _, e := range entries {
			if formats.FormatOf(e.Name()) != formats.Unknown && !e.IsDir() {
				paths = append(paths, filepath.Join(folder, e.Name()))
			}
		}
	}
	return paths
}

// besideIpopt returns a file's row, and the speed-up if Ipopt too solved it. Ipopt may be nil.
func (b *bench) besideIpopt(path string, ipopt *peer.Peer) (row cells, speedUp float64, err error) {
	model, err := formats.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	p := &model.Problem
	var s *solve
	t, err := b.mode.inTurn(func() (float64, error) {
		s = newSolve(p, engine.Options{Kernel: b.kernels[0]})
		return s.seconds()
	})
	if err != nil {
		return nil, 0, err
	}
	row = cells{report.Count(len(p.Alpha)), report.Count(len(p.Constraints)), s.res.Method.String(),
		report.Count(s.res.Iterations), report.Seconds(t[0].median()), report.Small(s.checked.Violation)}
	if ipopt == nil {
		return row, 0, nil
	}
	run, err := b.runPeer(ipopt, p)
	if err != nil {
		return nil, 0, err
	}
	if row = append(row, run.time()); !run.solved {
		return row, 0, nil
	}
	ours, theirs := s.checked.Objective, run.checked.Objective
	distance := math.Abs(ours-theirs) / max(math.Abs(ours), math.Abs(theirs), 1)
	speedUp = run.seconds / t[0].median()
	return append(row, report.Small(run.checked.Violation), report.Small(distance), times(speedUp)), speedUp, nil
}
