package formats

import (
	"io"
	"slices"

	"github.com/sqpqc/sqpqc/engine"
)

// writeNPZ writes the rows as matrices if all are dense, and otherwise in CSR form.
func writeNPZ(w io.Writer, m *Model) error {
	p, err := m.keyedProblem()
	if err != nil {
		return err
	}
	out := newNPZWriter(w)
	out.optionalVector("delta", p.Delta)
	out.vector("alpha", p.Alpha)
	if p.Offset != 0 {
		out.number("offset", p.Offset)
	}
	out.optionalVector("lower", p.Lower)
	out.optionalVector("upper", p.Upper)
	if len(p.Constraints) > 0 {
		out.coefficients(p.Constraints, len(p.Alpha))
		out.sides(p.Constraints)
	}
	if m.Maximize {
		out.begin("maximize", "b1")
		out.write([]byte{1})
	}
	if m.Name != "" {
		out.strings("name", []string{m.Name})
	}
	out.optionalNames("names", m.VariableNames)
	out.optionalNames("row_names", m.RowNames)
	return out.finish()
}

func (o *npzWriter) coefficients(rows []engine.Constraint, n int) {
	shape := []int{len(rows), n}
	if slices.ContainsFunc(rows, func(c engine.Constraint) bool { return c.Index != nil }) {
		shape = []int{o.pattern(rows, n)}
	}
	matrix := func(key string, of func(engine.Constraint) []float64) {
		if !slices.ContainsFunc(rows, func(c engine.Constraint) bool { return len(of(c)) > 0 }) {
			return
		}
		o.begin(key, "f8", shape...)
		for _, c := range rows {
			o.putFloats(of(c), rowLength(c, n))
		}
	}
	matrix("theta", func(c engine.Constraint) []float64 { return c.Theta })
	matrix("beta", func(c engine.Constraint) []float64 { return c.Beta })
}

// pattern writes indptr and indices, and returns the length of indices.
func (o *npzWriter) pattern(rows []engine.Constraint, n int) (terms int) {
	o.begin("indptr", "i8", len(rows)+1)
	o.putInt64(0)
	for _, c := range rows {
		terms += rowLength(c, n)
		o.putInt64(int64(terms))
	}
	o.begin("indices", "i4", terms)
	for _, c := range rows {
		for _, j := range c.Index {
			o.putInt32(j)
		}
		for j := 0; c.Index == nil && j < n; j++ {
			o.putInt32(int32(j))
		}
	}
	return terms
}

func rowLength(c engine.Constraint, n int) int {
	if c.Index == nil {
		return n
	}
	return len(c.Index)
}

func (o *npzWriter) sides(rows []engine.Constraint) {
	sigma, width, senses := make([]float64, len(rows)), make([]float64, len(rows)), make([]string, len(rows))
	for i, c := range rows {
		sigma[i], senses[i] = c.Sigma, c.Sense.String()
		if c.Sense == engine.Range {
			width[i] = c.Width
		}
	}
	o.vector("sigma", sigma)
	o.strings("sense", senses, len(rows))
	if slices.Contains(senses, engine.Range.String()) {
		o.vector("width", width)
	}
}
