package formats

import (
	"fmt"
	"io"
	"math"

	"github.com/sqpqc/sqpqc/engine"
)

var (
	jsonModelKeys = []string{"delta", "alpha", "offset", "lower", "upper", "constraints", "names", "name", "maximize"}
	jsonRowKeys   = []string{"theta", "beta", "sigma", "sense", "width", "index", "name"}
)

func jsonRowKey(row int, field string) string {
	return fmt.Sprintf("constraints[%d].%s", row, field)
}

func readJSON(r io.Reader) (*Model, error) {
	s, m := newJSONScanner(r), new(Model)
	p := &m.Problem
	bareAlpha := false
	s.object(jsonModelKeys, func(key string) {
		switch key {
		case "delta":
			p.Delta = s.vector()
		case "alpha":
			bareAlpha = s.peek() != '['
			p.Alpha = s.vector()
		case "offset":
			p.Offset = s.number()
		case "lower":
			p.Lower = s.nullableVector(math.Inf(-1))
		case "upper":
			p.Upper = s.nullableVector(math.Inf(1))
		case "constraints":
			s.rows(m)
		case "names":
			m.VariableNames = s.names()
		case "name":
			m.Name = s.name()
		case "maximize":
			m.Maximize = s.boolean()
		}
	}, func(key string) { s.fail(unknownKey(key, jsonModelKeys)) })
	if err := s.finish(); err != nil {
		return nil, err
	}
	return m, m.finishKeyed(bareAlpha, jsonRowKey)
}

// rows reads the constraints of m, and their names if any has one.
func (s *jsonScanner) rows(m *Model) {
	rows, named := &m.Problem.Constraints, false
	s.key = "" // an error gets the row in its place
	s.list(func() {
		if s.err != nil {
			return
		}
		c, name := s.row()
		*rows, m.RowNames = appendDoubling(*rows, c), appendDoubling(m.RowNames, name)
		named = named || name != ""
		if i := len(*rows) - 1; s.err != nil {
			s.err = fmt.Errorf("constraints[%d]%s: %w", i, nameNote(m.RowNames, i), s.err)
		}
	})
	if !named {
		m.RowNames = nil
	}
}

func (s *jsonScanner) row() (c engine.Constraint, name string) {
	hasSense := false
	s.object(jsonRowKeys, func(key string) {
		switch key {
		case "theta":
			c.Theta = s.vector()
		case "beta":
			c.Beta = s.vector()
		case "sigma":
			c.Sigma = s.number()
		case "sense":
			var err error
			if c.Sense, err = parseSense(s.name()); err != nil {
				s.fail(err)
			}
			hasSense = true
		case "width":
			c.Width = s.number()
		case "index":
			c.Index = s.indices()
		case "name":
			name = s.name()
		}
	}, func(key string) { s.fail(unknownKey(key, jsonRowKeys)) })
	if c.Width != 0 && !hasSense {
		s.fail(errWidthWithoutSense)
	}
	return c, name
}
