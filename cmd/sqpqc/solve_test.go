package main

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/formats"
)

func TestSolve(t *testing.T) {
	workIn(t, "p.json", ball, "max.lp", ballMax)
	for _, method := range []string{"newton", "cyclic", "interior"} {
		for file, sign := range map[string]float64{"p.json": 1, "max.lp": -1} {
			a := solveJSON(t, exitOK, file+" --kernel generic --threads 1 --time-limit 600 --tolerance 1e-12 --method "+method)
			wantNear(t, slices.Concat(a.Y, a.Lambda, []float64{a.Objective, a.DualBound}), 3, 4, sign, -75*sign, -75*sign)
			if a.Status != "optimal" || a.Method != method || a.Kernel != "generic" || !slices.Equal(a.Names, []string{"a", "b"}) {
				t.Errorf("%s with %s: got %+v", file, method, a)
			}
		}
	}
}

func TestSummary(t *testing.T) {
	workIn(t, "max.lp", ballMax, "conflict.json", conflict, "endless.json", endless)
	out, _ := sqpqc(t, exitOK, "solve max.lp --tolerance 1e-13")
	wantWords(t, out, "2 variables, 1 row status optimal objective 75 (maximised) gap", "violation", "time", "method newton", "kernel", "a 3 b 4", "ball -1")
	out, _ = sqpqc(t, exitNotOptimal, "solve conflict.json")
	if wantWords(t, out, "status infeasible", "least", "most", "cannot be met together"); strings.Contains(out, "loose") {
		t.Errorf("a row that has no part in the conflict is named:\n%s", out)
	}
	out, _ = sqpqc(t, exitNotOptimal, "solve endless.json")
	wantWords(t, out, "status unbounded", "along free (+")
}

func TestConflictHasNoRowToSpare(t *testing.T) {
	// y0 >= 1, y1 >= y0 and y1 <= 0 conflict. The other rows are slack, but a proof may hold them.
	p := &engine.Problem{Alpha: make([]float64, 2), Constraints: slices.Repeat([]engine.Constraint{{Beta: []float64{1}, Sigma: -50}}, 40)}
	p.Constraints[3] = engine.Constraint{Beta: []float64{-1, 0}, Sigma: 1}
	p.Constraints[17] = engine.Constraint{Beta: []float64{1, -1}}
	p.Constraints[39] = engine.Constraint{Beta: []float64{0, 1}}
	proof := slices.Repeat([]float64{1}, 40)
	if got := conflictingRows(t.Context(), p, proof, engine.Options{}); !slices.Equal(got, []int{3, 17, 39}) {
		t.Errorf("got rows %v, want [3 17 39]", got)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := conflictingRows(ctx, p, proof, engine.Options{}); len(got) != 40 {
		t.Errorf("without time to search, got rows %v, want all of the proof", got)
	}
}

func TestVerbose(t *testing.T) {
	workIn(t, "max.lp", ballMax)
	out, _ := sqpqc(t, exitOK, "solve max.lp -v")
	wantWords(t, out, "iter method objective dual bound", "1 newton", " 7.5", "status optimal")
	out, log := sqpqc(t, exitOK, "solve max.lp -v --json")
	wantWords(t, log, "1 newton")
	wantNear(t, parseAnswer(t, out).Y, 3, 4)
}

func TestExamples(t *testing.T) {
	wantNear(t, solveJSON(t, exitOK, "--example simplex").Y, 0.5, 0.25, 0, 0, 0.25)
	if a := solveJSON(t, exitOK, "--example dispatch"); a.Lambda[1] <= 0 {
		t.Errorf("the emissions cap has the price %v, so it shows nothing", a.Lambda[1])
	}
	out, _ := sqpqc(t, exitOK, "solve --example calibration")
	wantWords(t, out, "woman_23", "total_age")
	if !testing.Short() {
		out, _ = sqpqc(t, exitOK, "solve --example paper")
		wantWords(t, out, "1000000 variables, 2 rows")
	}
}

func TestLimits(t *testing.T) {
	workIn(t)
	sqpqc(t, exitOK, "generate -n 300 -m 2 -o p.npz")
	if a := solveJSON(t, exitNotOptimal, "p.npz --method cyclic --max-iterations 2"); a.Status != "iteration_limit" || a.Iterations != 2 {
		t.Errorf("got status %s after %d iterations", a.Status, a.Iterations)
	}
	if rough, fine := solveJSON(t, exitOK, "p.npz --method cyclic --abs-tolerance 0.1"), solveJSON(t, exitOK, "p.npz --method cyclic"); rough.Iterations >= fine.Iterations {
		t.Errorf("a rough tolerance took %d iterations, the default %d", rough.Iterations, fine.Iterations)
	}
	sqpqc(t, exitOK, "generate -n 5000 -m 40 -o slow.npz") // thousands of sweeps
	if a := solveJSON(t, exitNotOptimal, "slow.npz --method cyclic --time-limit 1ms"); a.Status != "interrupted" {
		t.Errorf("got status %s, want interrupted", a.Status)
	}
}

// A cancellingReader stands for a pipe on which nothing comes, and a user who gives up.
type cancellingReader struct {
	cancel context.CancelFunc
	closed <-chan struct{}
}

func (r cancellingReader) Read([]byte) (int, error) {
	r.cancel()
	<-r.closed
	return 0, io.EOF
}

func TestInterruptWhileReadingKeepsTheOldFile(t *testing.T) {
	workIn(t, "old.json", "old")
	for line, words := range map[string]string{"solve - --json -o old.json": `"status":"interrupted"`, "convert - old.json": ""} {
		ctx, cancel := context.WithCancel(t.Context())
		out, log := sqpqcWith(ctx, t, cancellingReader{cancel, t.Context().Done()}, exitNotOptimal, line)
		wantWords(t, out, words)
		wantWords(t, log, "interrupted")
	}
	pointless := &formats.Solution{Result: engine.Result{Status: engine.Interrupted}}
	if err := (&solveCommand{Output: "old.json"}).save(&console{stderr: io.Discard}, pointless); err != nil || contentOf(t, "old.json") != "old" {
		t.Errorf("the old file is gone, or there is an error: %v", err)
	}
}

func TestSolutionFilesServeWarmStartAndVerify(t *testing.T) {
	workIn(t, "p.json", ball, "max.lp", ballMax, "conflict.json", conflict, "endless.json", endless)
	for _, solution := range []string{"s.json", "s.NPZ", "s.sol", "s.sol.gz"} {
		for _, problem := range []string{"p.json", "max.lp"} {
			cold := solveJSON(t, exitOK, problem+" -o "+solution)
			if warm := solveJSON(t, exitOK, problem+" --warm-start "+solution+" -o "+solution); warm.Iterations > 1 || cold.Iterations <= 1 {
				t.Errorf("%s from %s: %d iterations warm, %d cold", problem, solution, warm.Iterations, cold.Iterations)
			}
			out, _ := sqpqc(t, exitOK, "verify "+problem+" "+solution)
			wantWords(t, out, "claim optimal verdict holds")
		}
		for problem, claim := range map[string]string{"conflict.json": "infeasible", "endless.json": "unbounded"} {
			sqpqc(t, exitNotOptimal, "solve "+problem+" -o "+solution)
			out, _ := sqpqc(t, exitOK, "verify "+problem+" "+solution)
			wantWords(t, out, "claim "+claim+" verdict holds")
		}
	}
}

func TestVerify(t *testing.T) {
	workIn(t, "max.lp", ballMax)
	for _, test := range []struct {
		solution, flags string
		code            exitCode
		words           string
	}{
		{"b 4\na 3\n# lambda ball -1", "--json", exitOK, `{"claim":"optimal","holds":true,"reason":"","objective":75,"dual_bound":75,"violation":0}`},
		{"a 3\nb 4\n# lambda ball 1", "", exitNotOptimal, "row ball: the multiplier has the wrong sign"},
		{"a 3\nb 4.0001\n# lambda ball -1", "", exitNotOptimal, "does not hold: row ball"},
		{"a 3\nb 4.0001\n# lambda ball -1", "--tolerance 1e-3", exitOK, "verdict holds"},
		{"a 0\nb 0\n# lambda ball -1", "", exitNotOptimal, "gap 75"},
		{"a 3\nb 4", "", exitNotOptimal, "no multipliers"},
		{"=obj= 76\na 3\nb 4\n# lambda ball -1", "", exitNotOptimal, "gives its objective as 76"},
		{`{"status": "infeasible", "lambda": [1]}`, "--json", exitNotOptimal, `"claim":"infeasible","holds":false`},
		{`{"status": "unbounded", "y": [1, 1]}`, "", exitNotOptimal, "claim unbounded verdict does not hold"},
	} {
		out, _ := sqpqcWith(t.Context(), t, strings.NewReader(test.solution), test.code, "verify max.lp - "+test.flags)
		wantWords(t, out, test.words)
	}
}
