package engine

import "math"

const (
	// maxTrials ends a search. It is enough to halve a slope of 1e12 down to 1.
	maxTrials = 40

	// At a kink no slope is small, and the guesses pile up: each is within
	// kinkWidth of an earlier trial, or beyond a wall where the dual is -∞. A
	// smooth dual may do that once or twice, and not maxKinkSigns times.
	kinkWidth    = 1e-9
	maxKinkSigns = 5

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
	length, width, kinkSigns := 1.0, math.Inf(1), 0
	for k := 0; k < maxTrials && kinkSigns < maxKinkSigns; k++ {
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

		length = interpolate(short, long, a.at.dualNoise())
		middle := (short.length + long.length) / 2
		if !(min(length-short.length, long.length-length) > kinkWidth*length) {
			length, kinkSigns = middle, kinkSigns+1
		} else if k%2 == 1 && long.length-short.length > width/2 {
			length = middle // the bracket must halve in two trials
		}
		if k%2 == 1 {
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
// the way up and the second on the way down. Their rises are uncertain by noise.
func interpolate(short, long trial, noise float64) float64 {
	near, far := short, long
	if -long.slope < short.slope {
		near, far = long, short
	}
	if length, ok := near.peak(far, noise); ok {
		return length
	}
	if length, ok := far.peak(near, noise); ok {
		return length
	}
	width, fall := long.length-short.length, short.slope-long.slope
	if fall*width <= noise {
		return short.length + width*short.slope/fall // where the slope would cross zero
	}
	return short.length + (long.rise-short.rise-long.slope*width)/fall // where the tangents cross
}

// peak returns Newton's guess from t, and whether the trial on the other side
// allows a peak there: one above that trial, and below its tangent.
func (t trial) peak(other trial, noise float64) (length float64, ok bool) {
	step := t.slope / t.bend
	length, rise := t.length+step, t.rise+t.slope*step/2
	room := other.slope * (length - other.length)
	return length, room > 0 && rise >= other.rise-noise && rise <= other.rise+room+noise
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
