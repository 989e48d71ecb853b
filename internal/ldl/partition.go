package ldl

import (
	"slices"

	"github.com/sqpqc/sqpqc/internal/grow"
)

// A partition sorts the columns of a tree into thin ones and supernodes. A
// supernode is known by its top, the column of it that is nearest the root.
type partition struct {
	top   []int32 // for each column, the top of its supernode; none if it is thin
	width []int32 // for a top, the number of columns in its supernode

	thin, supernodes int

	// The lengths of the arrays of a layout, which may not fit in an int.
	values, rows, targets float64
}

var (
	// A thin column has at most so many entries below the diagonal, and so do
	// its descendants. Its table of targets grows as the square.
	ThinLimit int32 = 10

	// Leaves with the same pattern, such as the variables of dense rows, are
	// grouped up to this width, where the kernels run near their best.
	leafWidth int32 = 32

	// The costs that decide on a merger, in multiply-adds of scalar code: of
	// a stored zero in the solves that follow a factorisation, of a
	// multiply-add in the kernels, and of having a supernode at all.
	ZeroCost   = 8.0
	KernelCost = 1.0 / 16
	NodeCost   = 400.0
)

func (p *partition) find(pace *pacer, t *tree, g *graph) bool {
	p.top, p.width = nones(p.top, len(t.parent)), grow.Zeroed(p.width, len(t.parent))
	return p.joinEqual(pace, t, g) && p.joinSimilar(pace, t) && p.measure(pace, t)
}

// joinEqual finds the columns that are not thin, and joins those that have the
// same pattern. Until measure, top may lead to the top in several steps.
func (p *partition) joinEqual(pace *pacer, t *tree, g *graph) bool {
	leaf := int32(none) // the column before, if it has no children but thin ones
	for j := range int32(len(t.parent)) {
		if pace.stop(int(t.below[j])) {
			return false
		}
		isLeaf := p.top[j] == none
		if isLeaf && t.below[j] <= ThinLimit {
			continue
		}
		p.top[j] = j
		p.width[j]++
		if isLeaf && leaf != none && p.width[leaf] < min(leafWidth, t.below[j]) && areTwins(t, g, leaf, j) {
			p.join(leaf, j)
		}
		leaf = none
		parent := t.parent[j]
		if parent == none {
			continue
		}
		p.top[parent] = parent
		if p.width[parent] == 0 && t.below[j] == t.below[parent]+1 && !(isLeaf && j+1 < parent && areTwins(t, g, j, j+1)) {
			p.join(j, parent)
		} else if isLeaf {
			leaf = j
		}
	}
	return true
}

// areTwins reports whether columns i and j of L are just those of the matrix,
// and have the same rows.
func areTwins(t *tree, g *graph, i, j int32) bool {
	a, b := g.neighbours(t.vertex[i]), g.neighbours(t.vertex[j])
	return t.parent[i] == t.parent[j] && t.below[i] == t.below[j] && slices.Equal(a, b)
}

// join merges the supernode with top j into that with top k.
func (p *partition) join(j, k int32) {
	p.top[j] = k
	p.width[k] += p.width[j]
}

// joinSimilar merges a supernode into its parent where the zeros that it must
// then store cost less than its update of the ancestors.
func (p *partition) joinSimilar(pace *pacer, t *tree) bool {
	for j, parent := range t.parent {
		if pace.stop(0) {
			return false
		}
		if parent == none || p.top[j] != int32(j) {
			continue
		}
		k := root(p.top, parent)
		below, height := float64(t.below[j]), float64(p.width[k])+float64(t.below[k])
		zeros := float64(p.width[j]) * (height - below)
		if zeros*(ZeroCost+KernelCost*height) <= NodeCost+below*below {
			p.join(int32(j), k)
		}
	}
	return true
}

// measure leads each column straight to its top, and adds up the sizes.
func (p *partition) measure(pace *pacer, t *tree) bool {
	*p = partition{top: p.top, width: p.width}
	for j := int32(len(p.top)) - 1; j >= 0; j-- {
		switch below := float64(t.below[j]); p.top[j] {
		case none:
			p.thin++
			p.values += below + 1
			p.rows += below + 1
			p.targets += below * (below + 1) / 2
		case j:
			width := float64(p.width[j])
			p.supernodes++
			p.values += width * (width + below)
			p.rows += width + below
		default:
			p.top[j] = p.top[p.top[j]]
		}
		if pace.stop(0) {
			return false
		}
	}
	return true
}

// bytes returns the size of the factor's large arrays.
func (p *partition) bytes() float64 { return 8*p.values + 4*p.rows + 8*p.targets }
