package instance

import "github.com/sqpqc/sqpqc/engine"

// GridFlow returns a flow problem with quadratic costs and capacities on a
// grid of side×side nodes, side ≥ 2. It has a variable for each direction of
// each link and an equality for each node. As in any flow problem, the rows
// are dependent: they sum to zero.
func GridFlow(side int, seed uint64) *engine.Problem {
	r := newRandom(seed)
	g := newGrid(side)
	planned := r.uniform(g.arcs, 0, 1)
	p := r.arcCosts(g.arcs)
	p.Constraints = g.balances(planned, 0)
	p.Upper = r.capacities(planned)
	return p
}

// MultiCommodity returns a problem in which several flows with quadratic costs
// share the arcs of a grid of side×side nodes, side ≥ 2. Each commodity has the
// variables and rows of [GridFlow]. After those rows comes one for each arc,
// which limits the sum of the flows on it.
func MultiCommodity(side, commodities int, seed uint64) *engine.Problem {
	r := newRandom(seed)
	g := newGrid(side)
	p := r.arcCosts(commodities * g.arcs)
	total := make([]float64, g.arcs)
	for k := range commodities {
		// Most arcs are idle in the plan, so their capacity is small and binds.
		planned := r.uniform(g.arcs, -3, 1)
		for a := range planned {
			planned[a] = max(planned[a], 0)
			total[a] += planned[a]
		}
		p.Constraints = append(p.Constraints, g.balances(planned, k*g.arcs)...)
	}
	one := []float64{1}
	for a, capacity := range r.capacities(total) {
		index := make([]int32, commodities)
		for k := range index {
			index[k] = int32(k*g.arcs + a)
		}
		p.Constraints = append(p.Constraints, engine.Constraint{Index: index, Beta: one, Sigma: -capacity})
	}
	return p
}

// arcCosts returns a problem with n flows that are not negative, and no rows.
func (r random) arcCosts(n int) *engine.Problem {
	return &engine.Problem{Delta: r.uniform(n, 0.1, 2), Alpha: r.uniform(n, 0, 1), Lower: []float64{0}}
}

// capacities returns limits a little above the planned flows, which makes the
// plan strictly feasible.
func (r random) capacities(planned []float64) []float64 {
	limits := r.uniform(len(planned), 0.01, 0.2)
	for a, flow := range planned {
		limits[a] += flow
	}
	return limits
}

// A grid is a square network with an arc each way between neighbours.
type grid struct {
	arcs  int
	nodes [][]int32 // for each node, pairs of an arc that leaves it and the arc that comes back
}

func newGrid(side int) *grid {
	g := &grid{nodes: make([][]int32, side*side)}
	for v := range g.nodes {
		if (v+1)%side != 0 {
			g.link(v, v+1)
		}
		if v+side < len(g.nodes) {
			g.link(v, v+side)
		}
	}
	return g
}

func (g *grid) link(v, w int) {
	there, back := int32(g.arcs), int32(g.arcs+1)
	g.nodes[v] = append(g.nodes[v], there, back)
	g.nodes[w] = append(g.nodes[w], back, there)
	g.arcs += 2
}

// balances returns a row for each node, which says that its net outflow is
// that of the planned flow. Arc a is variable first+a.
func (g *grid) balances(planned []float64, first int) []engine.Constraint {
	signs := []float64{1, -1, 1, -1, 1, -1, 1, -1}
	rows := make([]engine.Constraint, len(g.nodes))
	for v, arcs := range g.nodes {
		c := engine.Constraint{Sense: engine.Equal, Index: make([]int32, len(arcs)), Beta: signs[:len(arcs):len(arcs)]}
		for k, a := range arcs {
			c.Index[k] = int32(first) + a
			c.Sigma -= signs[k] * planned[a]
		}
		rows[v] = c
	}
	return rows
}
