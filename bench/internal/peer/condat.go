package peer

// ProjectOnSimplex sets y to the point nearest to v that has no negative entry
// and sums to one. The slices have the same positive length and do not overlap.
//
// It is the algorithm of L. Condat, "Fast projection onto the simplex and the
// l1 ball", Mathematical Programming 158 (2016).
func ProjectOnSimplex(y, v []float64) {
	level := simplexLevel(y, v)
	y = y[:len(v)]
	for j, x := range v {
		// This branch is nearly always predicted, and max would pay for its care of NaN.
		if x > level {
			y[j] = x - level
		} else {
			y[j] = 0
		}
	}
}

// simplexLevel returns the level at which the parts of v above it sum to one.
//
// The candidates for lying above it are list[first:end], and list[:first] waits
// for a second look. Throughout, level is (the candidates' sum - 1) / their
// number, which is never above the answer.
func simplexLevel(list, v []float64) float64 {
	list[0] = v[0]
	first, end, level := 0, 1, v[0]-1
	for rest := above(v[1:], level); len(rest) > 0; rest = above(rest[1:], level) {
		x := rest[0]
		level += (x - level) / float64(end-first+1)
		if level <= x-1 {
			first, level = end, x-1
		}
		list[end] = x
		end++
	}
	for i := first - 1; i >= 0; i-- {
		if x := list[i]; x > level {
			first--
			list[first] = x
			level += (x - level) / float64(end-first)
		}
	}
	return prune(list[first:end], level)
}

// above returns v from its first entry above level. Nearly all of the search is
// spent here, so the loop is unrolled.
func above(v []float64, level float64) []float64 {
	j := 0
	for ; j+4 <= len(v); j += 4 {
		if w := v[j : j+4 : j+4]; w[0] > level || w[1] > level || w[2] > level || w[3] > level {
			break
		}
	}
	for j < len(v) && v[j] <= level {
		j++
	}
	return v[j:]
}

// prune drops candidates that are not above the level, raising it each time,
// until none is left to drop.
func prune(candidates []float64, level float64) float64 {
	for {
		kept, count := candidates[:0], len(candidates)
		for _, x := range candidates {
			if x > level {
				kept = append(kept, x)
			} else {
				count--
				level += (level - x) / float64(count)
			}
		}
		if len(kept) == len(candidates) {
			return level
		}
		candidates = kept
	}
}
