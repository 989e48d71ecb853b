package kernels

import (
	"math"
	"slices"
	"testing"
)

var inf = math.Inf(1)

func (a *arena) lagrangian(n, rows int) *Lagrangian {
	l := &Lagrangian{
		Objective: Terms{a.input(n, 0.5, 2, 1), a.input(n, -4, 4, 0)},
		Lower:     a.input(n, -1, 0, -inf),
		Upper:     a.input(n, 0, 1, inf),
		NumRows:   rows,
	}
	for i := range rows {
		l.Rows[i], l.Lambda[i] = Terms{a.input(n, 0, 2, 0), a.input(n, -2, 2, 0)}, a.Float64()
	}
	return l
}

func (s *Sums) flat() []float64 {
	return append([]float64{
		s.Objective.Value, s.Objective.Size, s.Rows[0].Value, s.Rows[0].Size, s.Rows[1].Value, s.Rows[1].Size,
	}, s.Curvature[:]...)
}

func repeat(n int, values ...float64) []float64 { return slices.Repeat(values, n) }

func TestEvaluateByHand(t *testing.T) {
	// With λ = (1, 2): d = 2 and a = (-2, 18), so y = (1/2, -1), and only the first is free.
	const copies = 8
	l := &Lagrangian{
		Objective: Terms{[]float64{1}, repeat(copies, -7, 17)},
		Lower:     []float64{-1},
		Upper:     []float64{inf},
		NumRows:   2,
		Rows:      [2]Terms{{[]float64{1}, repeat(copies, 1, 3)}, {[]float64{0}, repeat(copies, 2, -1)}},
		Lambda:    [2]float64{1, 2},
	}
	want := Sums{Sum{-19.25, 19.25}, [2]Sum{{-1.25, 2.75}, {2, 2}}, [3]float64{1, 1, 1}, false}
	forEachSet(t, func(t *testing.T, s *Set) {
		var got Sums
		y := make([]float64, 2*copies)
		s.Evaluate(&got, y, l, 0, len(y))
		near(t, "y", y, repeat(copies, 0.5, -1))
		sums := got.flat()
		for i := range sums {
			sums[i] /= copies
		}
		near(t, "sums", sums, want.flat())
	})
}

func TestEvaluate(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		l, y, from := a.lagrangian(n, 1+a.IntN(2)), a.optional(n), a.IntN(2)*a.IntN(n)
		got := Sums{Sum{1, 2}, [2]Sum{{3, 4}, {5, 6}}, [3]float64{7, 8, 9}, false}
		want, wantY := got, repeat(n, sentinel)
		l.NoCurvature = a.IntN(3) == 0
		s.Evaluate(&got, y, l, from, n)
		evaluateGeneric(&want, wantY, l, from, n)
		if l.NoCurvature {
			got.Curvature = want.Curvature
		}
		near(t, "y", y, wantY)
		near(t, "sums", got.flat(), want.flat())
	})
}

func TestEvaluateInspects(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		l := a.lagrangian(n, 1+a.IntN(2))
		suspect := func(inspect bool) bool {
			var sums Sums
			l.Inspect = inspect
			s.Evaluate(&sums, nil, l, 0, n)
			return sums.Suspect
		}
		if suspect(true) {
			t.Error("sound data is suspect")
		}
		for k, v := range [][]float64{l.Lower, l.Upper, l.Objective.Quadratic, l.Rows[0].Quadratic, l.Rows[l.NumRows-1].Quadratic} {
			j := a.IntN(len(v))
			old := v[j]
			if v[j] = -2; k < 2 {
				v[j] = math.NaN()
			}
			if !suspect(true) || suspect(false) {
				t.Errorf("%v at entry %d of vector %d: missed, or inspected unasked", v[j], j, k)
			}
			v[j] = old
		}
	})
}

// The engine's validation rests on this.
func TestEvaluatePassesOnBadCoefficients(t *testing.T) {
	const n = 19
	forEachSet(t, func(t *testing.T, s *Set) {
		for _, bad := range []float64{math.NaN(), inf, -inf} {
			for at := range 6 * n {
				v := repeat(6*n, 1)
				v[at] = bad
				l := &Lagrangian{
					Objective: Terms{v[:n], v[n : 2*n]}, Lower: []float64{0}, Upper: []float64{0}, NumRows: 2,
					Rows: [2]Terms{{v[2*n : 3*n], v[3*n : 4*n]}, {v[4*n : 5*n], v[5*n:]}},
				}
				var got Sums
				s.Evaluate(&got, nil, l, 0, n)
				if size := got.flat()[at/(2*n)*2+1]; size < inf {
					t.Errorf("%v at entry %d of vector %d gave the size %v", bad, at%n, at/n, size)
				}
			}
		}
	})
}

func TestMinimize(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		l, y, weight := a.lagrangian(n, 0), a.output(n), a.optional(n)
		wantY, wantWeight := make([]float64, n), make([]float64, n)
		s.Minimize(y, weight, l.Objective, l.Lower, l.Upper)
		minimizeGeneric(wantY, wantWeight, l.Objective.Quadratic, l.Objective.Linear, l.Lower, l.Upper, 0, n)
		near(t, "y", y, wantY)
		near(t, "weight", weight, wantWeight)
	})
}

func TestMinimizeByHand(t *testing.T) {
	minusZero := math.Copysign(0, -1)
	terms := Terms{
		Quadratic: []float64{2, 2, 2, 0, 0, minusZero, minusZero, 0},
		Linear:    []float64{-4, -40, 40, 1, -1, 1, -1, 0},
	}
	forEachSet(t, func(t *testing.T, s *Set) {
		y, weight := make([]float64, 8), make([]float64, 8)
		s.Minimize(y, weight, terms, []float64{-2}, []float64{3})
		near(t, "y", y, []float64{1, 3, -2, -2, 3, -2, 3, 0})
		near(t, "weight", weight, []float64{0.5, 0, 0, 0, 0, 0, 0, 0})
	})
}

func TestMeasure(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		q, b, y, weight := a.input(n, -2, 2, 0), a.input(n, -2, 2, 0), a.full(n, -1, 1, 0), a.input(n, 0, 1, 0)
		slope, wantSlope := a.optional(n), make([]float64, n)
		var want Sum
		for j, x := range y {
			term := at(q, j)*x*x + at(b, j)*x
			want = Sum{want.Value + term, want.Size + math.Abs(term)}
			wantSlope[j] = at(weight, j) * (2*at(q, j)*x + at(b, j))
		}
		got := s.Measure(slope, Terms{q, b}, y, weight)
		near(t, "sum", []float64{got.Value, got.Size}, []float64{want.Value, want.Size})
		near(t, "slope", slope, wantSlope)
	})
}

func TestAddScaled(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		dst, x, v := a.output(n), a.input(n, -1, 1, 0), a.input(n, -1, 1, 0)
		want := make([]float64, n)
		for j := range want {
			want[j] = at(x, j) + 5*at(v, j)
		}
		s.AddScaled(dst, x, 2, v)
		s.AddScaled(dst, dst, 3, v)
		near(t, "dst", dst, want)
	})
}

func TestCombine(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		dst, first, want := a.output(n), a.IntN(9), repeat(n, 0.5)
		var c []float64
		var v [][]float64
		for i := range a.IntN(5) {
			c, v = append(c, a.NormFloat64()), append(v, a.full(first+n, -1, 1, 0))
			for j := range want {
				want[j] += c[i] * v[i][first+j]
			}
		}
		s.Combine(dst, 0.5, c, v, first)
		near(t, "dst", dst, want)
	})
}

func TestOrdered(t *testing.T) {
	forEachLayout(t, func(t *testing.T, s *Set, a *arena, n int) {
		x, y := a.input(n, -1, 0, -inf), a.input(n, 0, 1, inf)
		if !s.Ordered(x, y) || !s.Ordered(x, x) {
			t.Errorf("%v and %v are in order", x, y)
		}
		for _, v := range [][]float64{x, y} {
			for j, old := range v {
				if v[j] = math.NaN(); s.Ordered(x, y) {
					t.Errorf("missed NaN at %d", j)
				}
				v[j] = old
			}
		}
		for j, old := range x {
			if x[j] = 0x1p-1074; s.Ordered(x, []float64{0}) {
				t.Errorf("missed a tiny excess at %d", j)
			}
			x[j] = old
		}
	})
}

func BenchmarkEvaluate(b *testing.B) {
	const n = 512
	v := func(x float64) []float64 { return repeat(n, x) }
	for _, s := range sets {
		for rows, name := range []string{"/rows=1", "/rows=2"} {
			l := &Lagrangian{Terms{v(1), v(-3)}, v(-1), v(1), rows + 1, [2]Terms{{v(1), v(2)}, {v(1), v(1)}}, [2]float64{0.3, 0.4}, false, false}
			b.Run(s.name+name, func(b *testing.B) {
				var sums Sums
				b.SetBytes(int64(8 * n * (4 + 2*l.NumRows)))
				for b.Loop() {
					s.Evaluate(&sums, nil, l, 0, n)
				}
			})
		}
	}
}
