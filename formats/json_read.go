package formats

import (
	"fmt"
	"io"
	"math"
	"slices"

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

// rows reads the constraints of m, and their names if any has one. It gathers
// them in blocks and copies them once.
func (s *jsonScanner) rows(m *Model) {
	const blockRows = 256 // small beside the scanner's buffer
	var blocks [][]engine.Constraint
	count := 0
	s.key = "" // an error gets the row in its place
	s.list(func() {
		if s.err != nil {
			return
		}
		if count%blockRows == 0 {
			blocks = append(blocks, make([]engine.Constraint, 0, blockRows))
		}
		c, name := s.row()
		blocks[count/blockRows] = append(blocks[count/blockRows], c)
		if name != "" && m.RowNames == nil {
			m.RowNames = make([]string, count)
		}
		if m.RowNames != nil {
			m.RowNames = appendDoubling(m.RowNames, name)
		}
		if s.err != nil {
			s.err = fmt.Errorf("constraints[%d]%s: %w", count, nameNote(m.RowNames, count), s.err)
		}
		count++
	})
	m.Problem.Constraints = slices.Concat(blocks...)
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
