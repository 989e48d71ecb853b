package kernels

import (
	"slices"
	"testing"
)

func (a *arena) matrix(rows, cols int) Matrix {
	stride := cols + a.IntN(3)
	return Matrix{rows, cols, stride, a.full((rows-1)*stride+cols, -1, 1, 0)}
}

// checkProducts runs add on a new matrix, and compares it with the plain loop.
func checkProducts(t *testing.T, ar *arena, a, b Matrix, triangle bool, add func(c Matrix)) {
	t.Helper()
	c := ar.matrix(a.Rows, b.Rows)
	ar.given[len(ar.given)-1].input = nil
	want := slices.Clone(c.Data)
	for i := range a.Rows {
		for k := 0; k < b.Rows && (!triangle || k <= i); k++ {
			for j := range a.Cols {
				want[i*c.Stride+k] += a.Data[i*a.Stride+j] * b.Data[k*b.Stride+j]
			}
		}
	}
	add(c)
	near(t, "c", c.Data, want)
}

func TestAddProducts(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, ar *arena, n int) {
		a, b := ar.matrix(1+ar.IntN(min(11, 480/(n+2))), n), ar.matrix(1+ar.IntN(min(11, 480/(n+2))), n)
		checkProducts(t, ar, a, b, false, func(c Matrix) { s.AddProducts(c, a, b) })
	})
}

func TestAddGram(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, ar *arena, n int) {
		a := ar.matrix(1+ar.IntN(min(11, 480/(n+2))), n)
		checkProducts(t, ar, a, a, true, func(c Matrix) { s.AddGram(c, a) })
	})
}

func BenchmarkAddGram(b *testing.B) {
	const m, n, stride = 100, 512, 520
	a, c := Matrix{m, n, stride, repeat(m*stride, 1)}, Matrix{m, m, m, make([]float64, m*m)}
	for _, s := range sets {
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				s.AddGram(c, a)
			}
			b.ReportMetric(float64(b.N)*m*(m+1)*n/b.Elapsed().Seconds()/1e9, "Gflop/s")
		})
	}
}
