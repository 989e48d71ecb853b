package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"unsafe"

	"github.com/sqpqc/sqpqc/engine"
)

var npzModelRoles = map[string]npzRole{
	"delta": npzVector, "alpha": npzVector, "offset": npzNumber, "lower": npzVector, "upper": npzVector,
	"theta": npzMatrix, "beta": npzMatrix, "sigma": npzVector, "sense": npzStrings, "width": npzVector,
	"indptr": npzVector, "indices": npzVector,
	"names": npzStrings, "row_names": npzStrings, "name": npzString, "maximize": npzNumber,
}

// readNPZ checks the shapes against each other before it reads any values.
func readNPZ(r *io.SectionReader) (*Model, error) {
	z, err := openNPZ(r, npzModelRoles, func(key string) error {
		return unknownKey(key, slices.Sorted(maps.Keys(npzModelRoles)))
	})
	if err != nil {
		return nil, err
	}
	rows, err := z.checkShapes()
	if err != nil {
		return nil, err
	}
	if err := z.load(float64(rows) * float64(unsafe.Sizeof(engine.Constraint{}))); err != nil {
		return nil, err
	}
	m := &Model{
		Problem: engine.Problem{
			Delta: z.numbers("delta"), Alpha: z.numbers("alpha"), Offset: broadcast(z.numbers("offset"), 0),
			Lower: z.numbers("lower"), Upper: z.numbers("upper"),
		},
		Maximize: broadcast(z.numbers("maximize"), 0) != 0,
		Name:     broadcast(z.strings("name"), 0), VariableNames: z.strings("names"), RowNames: z.strings("row_names"),
	}
	if m.Problem.Constraints, err = z.constraints(rows); err != nil {
		return nil, err
	}
	return m, m.finishKeyed(len(z.arrays["alpha"].shape) == 0, npzRowKey)
}

func npzRowKey(row int, field string) string {
	if field == "index" {
		field = "indices"
	}
	return fmt.Sprintf("%s[%d]", field, row)
}

// checkShapes returns the number of rows, if the shapes of the arrays agree.
func (z *npzArchive) checkShapes() (rows int, err error) {
	n, err := z.countVariables()
	if err != nil {
		return 0, err
	}
	if z.arrays["indptr"] != nil || z.arrays["indices"] != nil {
		rows, err = z.countSparseRows()
	} else {
		rows, err = z.countDenseRows(n)
	}
	if err != nil {
		return 0, err
	}
	return rows, cmp.Or(
		z.checkLengths(n, "one for each variable", "delta", "lower", "upper", "names"),
		z.checkLengths(rows, "one for each row", "sigma", "sense", "width", "row_names"))
}

// checkLengths checks that each of the arrays has n values, or one, or none.
func (z *npzArchive) checkLengths(n int, why string, keys ...string) error {
	for _, key := range keys {
		if a := z.arrays[key]; a != nil && (a.count > 1 && a.count != n || !a.isVector() || a.count == 1 && n == 0 && len(a.shape) > 0) {
			return a.wrongShape(fmt.Sprintf("(%d,), %s", n, why))
		}
	}
	return nil
}

// longest returns the greatest number of values among the arrays, or least.
func (z *npzArchive) longest(least int, keys ...string) int {
	for _, key := range keys {
		if a := z.arrays[key]; a != nil {
			least = max(least, a.count)
		}
	}
	return least
}

func (z *npzArchive) countVariables() (int, error) {
	alpha := z.arrays["alpha"]
	switch {
	case alpha == nil:
		return 0, errNoAlpha
	case alpha.count == 0:
		return 0, errors.New("alpha: is empty; it needs one entry for each variable")
	case len(alpha.shape) > 0:
		return alpha.count, nil
	}
	n := z.longest(1, "delta", "lower", "upper", "names")
	for _, key := range []string{"theta", "beta"} {
		if a := z.arrays[key]; a != nil && a.count > 0 && len(a.shape) > 0 && z.arrays["indptr"] == nil {
			n = max(n, a.shape[len(a.shape)-1])
		}
	}
	return n, nil
}

func (z *npzArchive) countSparseRows() (int, error) {
	indptr, indices := z.arrays["indptr"], z.arrays["indices"]
	if indptr == nil || indices == nil {
		return 0, errors.New("rows in CSR form need both indptr and indices")
	}
	if indptr.count == 0 {
		return 0, indptr.wrongShape("one entry more than there are rows")
	}
	return indptr.count - 1, z.checkLengths(indices.count, "as indices has", "theta", "beta")
}

// countDenseRows takes the number of rows from the first matrix. It does not
// spread one vector over several rows, which is as likely to be a mistake.
func (z *npzArchive) countDenseRows(n int) (int, error) {
	rows, anyScalar := -1, 0
	for _, key := range []string{"theta", "beta"} {
		a := z.arrays[key]
		if a == nil {
			continue
		}
		height, width := 1, a.count
		switch {
		case len(a.shape) == 2:
			height, width = a.shape[0], a.shape[1]
		case a.count <= 1:
			anyScalar = max(anyScalar, a.count)
			continue
		}
		if len(a.shape) > 2 || width != n && width != 1 || rows >= 0 && height != rows {
			if rows < 0 {
				rows = max(z.longest(0, "sigma", "sense", "width", "row_names"), 1)
			}
			return 0, a.wrongShape(fmt.Sprintf("(%d, %d), for rows and variables", rows, n))
		}
		rows = height
	}
	if rows < 0 {
		rows = z.longest(anyScalar, "sigma", "sense", "width", "row_names")
	}
	return rows, nil
}

func (z *npzArchive) constraints(count int) ([]engine.Constraint, error) {
	rows := make([]engine.Constraint, count)
	sigma, width, senses := z.numbers("sigma"), z.numbers("width"), z.strings("sense")
	for i := range rows {
		c := &rows[i]
		c.Sigma, c.Width = broadcast(sigma, i), broadcast(width, i)
		var err error
		if len(senses) > 0 {
			c.Sense, err = parseSense(broadcast(senses, i))
		} else if c.Width != 0 {
			err = errWidthWithoutSense
		}
		if err != nil {
			return nil, fmt.Errorf("sense[%d]%s: %w", i, nameNote(z.strings("row_names"), i), err)
		}
	}
	if z.arrays["indptr"] != nil {
		return rows, z.cutSparseRows(rows)
	}
	theta, beta := z.numbers("theta"), z.numbers("beta")
	for i := range rows {
		t, b := len(theta)/count, len(beta)/count
		rows[i].Theta, rows[i].Beta = rowSpan(theta, i*t, (i+1)*t), rowSpan(beta, i*b, (i+1)*b)
	}
	return rows, nil
}

func (z *npzArchive) cutSparseRows(rows []engine.Constraint) error {
	indptr, indices := z.numbers("indptr"), make([]int32, len(z.numbers("indices")))
	for k, x := range z.numbers("indices") {
		var err error
		if indices[k], err = variableIndex(x); err != nil {
			return fmt.Errorf("indices[%d]: %w", k, err)
		}
	}
	for i, x := range indptr {
		if x != math.Trunc(x) || x < indptr[max(i-1, 0)] || x > float64(len(indices)) ||
			i == 0 && x != 0 || i == len(rows) && x != float64(len(indices)) {
			return fmt.Errorf("indptr[%d]: is %v, but indptr must rise in whole numbers from 0 to %d, the length of indices", i, x, len(indices))
		}
	}
	theta, beta := z.numbers("theta"), z.numbers("beta")
	for i := range rows {
		from, to := int(indptr[i]), int(indptr[i+1])
		if rows[i].Index = indices[from:to:to]; from < to {
			rows[i].Theta, rows[i].Beta = rowSpan(theta, from, to), rowSpan(beta, from, to)
		}
	}
	return nil
}

// rowSpan returns v[from:to], or all of v if that is one value for all or none.
func rowSpan(v []float64, from, to int) []float64 {
	if len(v) <= 1 {
		return v
	}
	return v[from:to:to]
}
