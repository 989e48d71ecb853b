package formats_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sqpqc/sqpqc/engine"
	"github.com/sqpqc/sqpqc/formats"
)

func read(t testing.TB, text string) *formats.Model {
	t.Helper()
	m, err := formats.Read(strings.NewReader(text), formats.Unknown)
	if err != nil {
		t.Fatalf("%v, in %.200q", err, text)
	}
	return m
}

func written(t testing.TB, m *formats.Model, f formats.Format) string {
	t.Helper()
	var b strings.Builder
	if err := formats.Write(&b, m, f); err != nil {
		t.Fatalf("writing %v: %v", f, err)
	}
	return b.String()
}

func writtenSolution(t testing.TB, s *formats.Solution, f formats.Format) string {
	t.Helper()
	var b strings.Builder
	if err := formats.WriteSolution(&b, s, f); err != nil {
		t.Fatalf("writing %v: %v", f, err)
	}
	return b.String()
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("gzip failed")
	}
	return b.String()
}

func wantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func wantSameModel(t testing.TB, got, want *formats.Model) {
	t.Helper()
	if g, w := meaning(got), meaning(want); g != w {
		t.Errorf("got model\n%.1000s\nwant\n%.1000s", g, w)
	}
}

// meaning prints all that a model says, to the bit, however its vectors are stored.
func meaning(m *formats.Model) string {
	var b strings.Builder
	p, n := &m.Problem, len(m.Problem.Alpha)
	fmt.Fprintln(&b, m.Maximize, p.Offset+0, spread(p.Delta, nil, n, 0), p.Alpha, spread(p.Lower, nil, n, math.Inf(-1)), spread(p.Upper, nil, n, math.Inf(1)))
	fmt.Fprintf(&b, "%q %q\n", m.Name, m.VariableNames)
	for i, c := range p.Constraints {
		if c.Sense != engine.Range {
			c.Width = 0
		}
		fmt.Fprintln(&b, spread(c.Theta, c.Index, n, 0), spread(c.Beta, c.Index, n, 0), c.Sigma, c.Sense, c.Width)
		if i < len(m.RowNames) && m.RowNames[i] != "" {
			fmt.Fprintf(&b, "%q\n", m.RowNames[i])
		}
	}
	return b.String()
}

func spread(v []float64, index []int32, n int, absent float64) []float64 {
	full := make([]float64, n)
	for j := range full {
		full[j] = absent
		if index == nil && len(v) > 0 {
			full[j] = v[min(j, len(v)-1)]
		}
	}
	for k := 0; k < len(index) && len(v) > 0; k++ {
		full[index[k]] = v[min(k, len(v)-1)]
	}
	return full
}
