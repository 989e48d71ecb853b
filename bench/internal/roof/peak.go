package roof

import "time"

// peakRounds makes a run of the fma loop last about half a millisecond.
const peakRounds = 1 << 18

// PeakFMA returns the multiply-adds a second that one core does in the
// instruction set of the named kernel, from one short run.
func PeakFMA(kernel string) (float64, error) {
	l, err := loopsFor(kernel)
	if err != nil {
		return 0, err
	}
	var sums [maxFMAWidth]float64
	start := time.Now()
	l.fma(&sums, peakRounds)
	return float64(peakRounds*l.fmaWidth) / time.Since(start).Seconds(), nil
}
