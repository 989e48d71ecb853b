package main

import (
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/bench/internal/report"
	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/internal/instance"
	"github.com/sqpqc/sqpqc/internal/peertest"
	"github.com/sqpqc/sqpqc/internal/tool"
)

func TestStatistics(t *testing.T) {
	s := sample{4, 1, 3, 2}
	got := sample{s.median(), s.max(), s.quantile(0), s.mean(), s[:3].median(), s.over(sample{2, 2, 1, 1}).median()}
	if want := (sample{2.5, 4, 1, 2.5, 3, 2}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !math.IsNaN(sample{}.median()) || !math.IsNaN(sample{}.mean()) {
		t.Error("an empty sample has a median or a mean")
	}
}

func TestVerdicts(t *testing.T) {
	for i, c := range []struct {
		cells cells
		met   bool
	}{
		{atMost(4.5, 4.5, times), true},
		{atMost(4.501, 4.5, times), false},
		{atMost(math.NaN(), 4.5, times), false},
		{atLeast(40, 40, times), true},
		{atLeast(40, 40, times).provided(false), false},
		{atLeast(39.99, 40, times), false},
		{atLeast(math.NaN(), 40, times), false},
	} {
		if c.cells[2] != report.Verdict(c.met) {
			t.Errorf("case %d: got %v", i, c.cells)
		}
	}
}

func TestInTurn(t *testing.T) {
	calls := 0.0
	count := func() (float64, error) { calls++; return calls / 64, nil }
	got, err := mode{rounds: 2}.inTurn(count, count)
	if want := []sample{{3.0 / 64, 5.0 / 64}, {4.0 / 64, 6.0 / 64}}; err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v and %v, want %v: in turn, without the first round", got, err, want)
	}
	got, err = mode{rounds: 2}.inTurn(func() (float64, error) { return slow, nil })
	if err != nil || len(got[0]) != 1 {
		t.Errorf("got %v and %v, want one timing of slow work", got, err)
	}
}

func TestCheckRefusesWrongAndStaleAnswers(t *testing.T) {
	s := newSolve(instance.Paper(100, 2, 1), engine.Options{})
	if _, err := s.seconds(); err != nil {
		t.Fatal(err)
	}
	if s.check() == nil {
		t.Error("one answer passes twice")
	}
	if err := s.run(); err != nil {
		t.Fatal(err)
	}
	clear(s.res.Y)
	if s.check() == nil {
		t.Error("a wrong answer passes")
	}
}

func TestInputArraysHaveFullLength(t *testing.T) {
	if got := bytesIn(inputArrays(instance.Paper(10, 2, 1))); got != 8*10*8 {
		t.Errorf("the paper's problem has %v bytes, want eight arrays", got)
	}
	if got := len(inputArrays(instance.Simplex(10, 1))); got != 1 {
		t.Errorf("the simplex has %d arrays, want 1", got)
	}
}

func TestAddedTo(t *testing.T) {
	before := &metrics.Float64Histogram{Counts: []uint64{5, 0, 1}, Buckets: []float64{0, 1, 2, 4}}
	after := &metrics.Float64Histogram{Counts: []uint64{7, 0, 2}, Buckets: before.Buckets}
	if got, want := addedTo(before, after), (sample{1, 1, 4}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPageFiltersRowsAndOutlivesAFailure(t *testing.T) {
	p := page{filter: regexp.MustCompile("bad|good"), progress: io.Discard}
	p.startTable("Row", "Figure")
	p.row(cells{"bad"}, func() (cells, error) { return nil, errors.New("broken") })
	p.row(cells{"other"}, func() (cells, error) { return cells{"1"}, nil })
	p.row(cells{"good"}, func() (cells, error) { return cells{"2"}, nil })
	const want = `**Failed:** bad: broken

| Row  | Figure |
| ---- | -----: |
| bad  | FAILED |
| good |      2 |
`
	if got := p.flush(); got != want || len(p.failures) != 1 {
		t.Errorf("got %d failures and\n%swant one and\n%s", len(p.failures), got, want)
	}
}

func TestOnlyAWholeRunWritesByDefault(t *testing.T) {
	for args, want := range map[string]bool{
		"": true, "-mode full": true, "-only reads -write": true,
		"-only reads": false, "-rows cold": false, "-kernel generic": false, "-mode smoke": false, "-write=false": false,
	} {
		if c, err := parseFlags(strings.Fields(args), io.Discard); err != nil || c.write != want {
			t.Errorf("%q: got %+v and %v, want write = %v", args, c, err, want)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for _, args := range []string{"-only nonsense", "-kernel nonsense", "-mode nonsense", "-rows nonsense(", "-folder nonsense", "nonsense"} {
		var stderr strings.Builder
		if _, err := parseFlags(strings.Fields(args), &stderr); err == nil || !strings.Contains(stderr.String(), "nonsense") {
			t.Errorf("%q: got %v and the message %q", args, err, stderr.String())
		}
	}
}

// smoke runs the benchmark at tiny sizes and returns the BENCHMARKS.md that it leaves in dir.
func smoke(t *testing.T, dir string, args ...string) report.Document {
	t.Helper()
	c, err := parseFlags(append(args, "-mode", "smoke", "-write", "-out", dir), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	if err := runBench(c, io.Discard, io.Discard); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "BENCHMARKS.md"))
	if err != nil {
		t.Fatal(err)
	}
	return report.Parse(string(text))
}

func TestRunGoesOnWithoutPeersAndKeepsOtherSections(t *testing.T) {
	t.Setenv("PATH", "")
	dir := t.TempDir()
	first := smoke(t, dir, "-only", "simplex")
	second := smoke(t, dir, "-only", "paper", "-rows", "^100 3$")
	if first["simplex"] == "" || second["simplex"] != first["simplex"] {
		t.Errorf("the section became\n%s\nfrom\n%s", second["simplex"], first["simplex"])
	}
	if text := second["paper"]; !strings.Contains(text, "Ipopt is not available") || !strings.Contains(text, " 1/1 |") {
		t.Errorf("want a solved row and a word on Ipopt in\n%s", text)
	}
}

func TestFolderGoesOnAfterABadFile(t *testing.T) {
	t.Setenv("PATH", "")
	dir := t.TempDir()
	if _, err := writePaper(filepath.Join(dir, "good.lp"), 10); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"bad.json", "notes.txt"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("{"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c, err := parseFlags([]string{"-mode", "smoke", "-only", "folders", "-folder", dir}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := runBench(c, &out, io.Discard); err == nil {
		t.Error("a bad file is no failure")
	}
	if text := out.String(); !regexp.MustCompile(`\| +2 \| +1 \| +0 \|`).MatchString(text) || strings.Contains(text, filepath.Dir(dir)) {
		t.Errorf("want two problems, one solved, and no path in\n%s", text)
	}
}

func TestSectionsThatNeedNoOtherProgram(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	const list = "reads,hessian,memory,kernels,threads,latency,flows"
	t.Setenv("PATH", "")
	doc := smoke(t, t.TempDir(), "-only", list)
	for name := range strings.SplitSeq(list, ",") {
		if !strings.Contains(doc[name], "\n| -") {
			t.Errorf("the section %s has no table:\n%s", name, doc[name])
		}
	}
}

func TestPlot(t *testing.T) {
	python, _, err := tool.Python("matplotlib")
	peertest.Need(t, err)
	p := plot{File: "plot.png", LogY: true}
	p.add("curve", 1, 1)
	p.add("curve", 10, math.NaN())
	p.add("curve", 100, 2)
	dir := t.TempDir()
	if err := p.render(python, dir); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(filepath.Join(dir, p.File))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if _, err := png.Decode(f); err != nil {
		t.Error(err)
	}
}
