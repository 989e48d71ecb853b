package instance

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqpqc/sqpqc/engine"
)

func TestSeedFixesDenseProblem(t *testing.T) {
	for name, generate := range map[string]func(int, uint64) *engine.Problem{
		"sorted":   func(n int, seed uint64) *engine.Problem { return SortedPaper(n, 2, seed) },
		"knapsack": Knapsack,
		"simplex":  Simplex,
		"dispatch": Dispatch,
	} {
		if !reflect.DeepEqual(generate(50, 1), generate(50, 1)) {
			t.Errorf("%s: one seed gives two problems", name)
		}
		if reflect.DeepEqual(generate(50, 1), generate(50, 2)) {
			t.Errorf("%s: two seeds give one problem", name)
		}
	}
}

func TestSortedPaperReordersRowsAlike(t *testing.T) {
	plain, sorted := Paper(200, 2, 1), SortedPaper(200, 2, 1)
	if !slices.IsSorted(sorted.Alpha) || !slices.IsSorted(sorted.Constraints[0].Beta) {
		t.Fatal("Alpha and the first Beta do not both ascend")
	}
	for j, key := range sorted.Constraints[0].Beta {
		from := slices.Index(plain.Constraints[0].Beta, key)
		for i, c := range sorted.Constraints {
			if was := plain.Constraints[i]; c.Theta[j] != was.Theta[from] || c.Beta[j] != was.Beta[from] {
				t.Fatalf("row %d: variable %d is not the former variable %d", i, j, from)
			}
		}
	}
}

func TestKnapsackCanBeFilled(t *testing.T) {
	p := Knapsack(100, 1)
	c := p.Constraints[0]
	if least, most := floats.Dot(c.Beta, p.Lower), floats.Dot(c.Beta, p.Upper); -c.Sigma <= least || -c.Sigma >= most {
		t.Errorf("the capacity %v is outside (%v, %v)", -c.Sigma, least, most)
	}
	for j := range p.Alpha {
		if p.Lower[j] > p.Upper[j] {
			t.Fatalf("the bounds of variable %d cross", j)
		}
	}
}

func TestSimplexProjectsNormalValues(t *testing.T) {
	mean, deviation := stat.MeanStdDev(Simplex(10000, 1).Alpha, nil)
	if math.Abs(mean) > 0.05 || math.Abs(deviation-1) > 0.05 {
		t.Errorf("mean %v and deviation %v, want about 0 and 1", mean, deviation)
	}
}

func TestDispatchIsHalfLinear(t *testing.T) {
	p := Dispatch(100, 1)
	if linear := floats.Count(func(d float64) bool { return d == 0 }, p.Delta); linear != 50 {
		t.Errorf("%d linear costs, want 50", linear)
	}
	if demand := -p.Constraints[0].Sigma; demand <= floats.Sum(p.Lower) || demand >= floats.Sum(p.Upper) {
		t.Errorf("the demand %v cannot be met", demand)
	}
}
