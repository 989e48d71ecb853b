package roof

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqpqc/sqpqc/kernels"
)

func eachKernel(t *testing.T, test func(t *testing.T, kernel string, l loops)) {
	for _, kernel := range kernels.Available() {
		t.Run(kernel, func(t *testing.T) {
			l, err := loopsFor(kernel)
			if err != nil {
				t.Fatal(err)
			}
			test(t, kernel, l)
		})
	}
}

// randomArrays returns five arrays of length n and the exclusive or of their bits.
func randomArrays(n int) (arrays [][]float64, x uint64) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 5 {
		a := make([]float64, n)
		for j := range a {
			a[j] = r.NormFloat64()
			x ^= math.Float64bits(a[j])
		}
		arrays = append(arrays, a)
	}
	return arrays, x
}

func TestReadTakesInEveryElement(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ string, l loops) {
		for _, n := range []int{1, 31, 32, 33, 64, 100, 1000} {
			arrays, want := randomArrays(n)
			for threads := 1; threads <= 3; threads++ {
				for streams := 1; streams <= len(arrays); streams++ {
					r := Read{loops: l, arrays: arrays, threads: threads, streams: streams}
					var got uint64
					for thread := range threads {
						got ^= r.share(thread)
					}
					if got != want {
						t.Errorf("n %d, %d threads, %d streams: got %x, want %x", n, threads, streams, got, want)
					}
				}
			}
		}
	})
}

func TestFMADoesTheWorkThatIsCounted(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ string, l loops) {
		var got, want [maxFMAWidth]float64
		for i := range l.fmaWidth {
			want[i] = 7
		}
		if l.fma(&got, 7); got != want {
			t.Errorf("got the sums %v, want 7 in the first %d", got, l.fmaWidth)
		}
	})
}

func TestCrewRunsEachJobOnEachThread(t *testing.T) {
	c := startCrew(2)
	calls := make([]int, 2)
	for range 3 {
		c.run(func(thread int) { calls[thread]++ })
	}
	c.stop()
	if !slices.Equal(calls, []int{3, 3}) {
		t.Errorf("calls on each thread: %v, want 3", calls)
	}
}

func TestUnknownKernelIsAnError(t *testing.T) {
	if _, err := NewRead("mmx", 1, [][]float64{{1}}); err == nil {
		t.Error("NewRead accepts an unknown kernel")
	}
	if _, err := PeakFMA("mmx"); err == nil {
		t.Error("PeakFMA accepts an unknown kernel")
	}
}
