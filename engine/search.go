package engine

import "math"

const (
	// maxTrials ends a search. It is enough to halve a slope of 1e12 down to 1.
	maxTrials = 40

	// kinkWidth is how close two trials in a row, relative to their length,
	// must be to show that the dual peaks at a kink, where no slope is small.
	kinkWidth = 1e-9

	// A trial is good enough if the dual rose by minRise of what its first slope
	// promised, and its slope has shrunk to maxSlope of that: the strong Wolfe
	// conditions. The second puts the point where the dual bends, so that the
	// next step knows of the bend.
	minRise  = 1e-4
	maxSlope = 0.5
)

// A trial is a point on the line from the current point along the proposed step.
type trial struct {
	length       float64 // as a fraction of the step
	rise         float64 // of the dual, from the current point
	slope        float64
	bend         float64 // the negated second derivative, or 0 if it is not known
	hasCurvature bool
}

// search finds a good point along the proposed step, and leaves it in a.trial.
// It tries the whole step first. If that went too far, the dual's concavity
// puts the best point between the two ends, and it narrows that bracket.
func (a *ascent) search(slope float64, extras extras) (trial, error) {
	short := trial{slope: slope}
	var long trial
	length, width := 1.0, math.Inf(1)
	for k := range maxTrials {
		t, err := a.try(length, extras)
		if err != nil {
			return t, err
		}
		rose := t.slope >= 0 || t.rise >= minRise*length*slope-a.at.dualNoise()
		if rose && (math.Abs(t.slope) <= maxSlope*slope || k == 0 && t.slope >= 0) {
			return t, nil
		}
		if t.slope > 0 {
			short = t
		} else {
			long = t
		}

		if length = interpolate(short, long); math.Abs(length-t.length) <= kinkWidth*length {
			break
		}
		if k%2 == 1 { // the bracket must halve in two trials
			if long.length-short.length > width/2 {
				length = (short.length + long.length) / 2
			}
			width = long.length - short.length
		}
		extras |= withCurvature
	}
	return trial{}, errStalled
}

// try evaluates a.trial at a fraction of the proposed step.
func (a *ascent) try(length float64, extras extras) (trial, error) {
	rows, step, pt := a.pass.data.rows, a.region.step, &a.trial
	for i := range rows {
		pt.lambda[i] = rows[i].project(a.at.lambda[i] + length*step[i])
	}
	a.atHasY = a.atHasY && extras&withY == 0 && !a.pass.r.cancellable
	if err := a.pass.evaluate(pt, extras); err != nil {
		return trial{}, err
	}
	t := trial{length: length, rise: pt.dual - a.at.dual, hasCurvature: extras&withCurvature != 0}
	if !pt.finite() {
		t.rise, t.slope = math.Inf(-1), math.Inf(-1)
		return t, nil
	}
	for i, g := range pt.rows {
		t.slope += (g.Value - a.region.side[i]) * step[i]
	}
	if t.hasCurvature {
		t.bend = quadraticForm(pt.curvature, step)
	}
	return t, nil
}

// interpolate guesses where the dual peaks between two trials, the first on
// the way up and the second on the way down.
func interpolate(short, long trial) float64 {
	near, far := short, long
	if -long.slope < short.slope {
		near, far = long, short
	}
	width := long.length - short.length
	for _, length := range [...]float64{
		near.length + near.slope/near.bend,                                              // Newton's step from either end
		short.length + (long.rise-short.rise-long.slope*width)/(short.slope-long.slope), // where the tangents cross
		far.length + far.slope/far.bend,
	} {
		if short.length*(1-kinkWidth) < length && length < long.length*(1+kinkWidth) {
			return length
		}
	}
	return short.length + width/2
}

// quadraticForm returns xᵀHx, given the lower triangle of H.
func quadraticForm(h, x []float64) float64 {
	var sum float64
	for i, xi := range x {
		row := h[i*len(x):][:i+1]
		dot := row[i] * xi / 2
		for k, hik := range row[:i] {
			dot += hik * x[k]
		}
		sum += 2 * dot * xi
	}
	return sum
}
