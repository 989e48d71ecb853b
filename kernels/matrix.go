package kernels

// A Matrix is stored by rows: row i is Data[i*Stride : i*Stride+Cols].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// A tile is the products of 3 rows with 4 rows: its 12 sums, 3 factors and one
// more operand fill the 16 registers of AVX2.
type tile [tileRows][tileCols]float64

const tileRows, tileCols = 3, 4

// AddProducts adds a·bᵀ to c: c[i][k] += the dot product of row i of a and row
// k of b. It is fastest when a and b have a multiple of 8 columns.
func (s *Set) AddProducts(c, a, b Matrix) {
	s.addProducts(c, a, b, false)
}

// AddGram adds the lower triangle of a·aᵀ to that of c. The entries of c above
// the diagonal stay as they are.
func (s *Set) AddGram(c, a Matrix) {
	s.addProducts(c, a, a, true)
}

func (s *Set) addProducts(c, a, b Matrix, triangle bool) {
	if c.Rows != a.Rows || c.Cols != b.Rows || a.Cols != b.Cols {
		panic("kernels: matrices do not match")
	}
	if c.Rows == 0 || c.Cols == 0 || a.Cols == 0 {
		return
	}
	a.visit(raceRead)
	b.visit(raceRead)
	c.visit(raceWrite)
	if !triangle {
		s.addBands(c, a, b, 0, a.Rows, false)
		return
	}
	for i := 0; i < a.Rows; i += tileRows {
		s.addBands(c, a, b, i, min(i+tileRows, a.Rows), true)
	}
}

// addBands does the rows from ≤ i < to of addProducts: first the whole tiles in
// one call, if the set can, and then the edges tile by tile.
func (s *Set) addBands(c, a, b Matrix, from, to int, triangle bool) {
	height, width := (to-from)/tileRows*tileRows, b.Rows/tileCols*tileCols
	if triangle {
		width = (from + 1) / tileCols * tileCols
	}
	if s.addTiles == nil || height == 0 || width == 0 {
		height = 0
	} else {
		s.addTiles(Matrix{height, width, c.Stride, c.Data[from*c.Stride:]}, Matrix{height, a.Cols, a.Stride, a.Data[from*a.Stride:]}, b)
	}
	i := from
	if width == b.Rows {
		i += height
	}
	for i < to {
		rows, k := nextBand(i, a, tileRows), 0
		if i < from+height {
			k = width
		}
		for k < b.Rows && (!triangle || k < rows.end) {
			cols := nextBand(k, b, tileCols)
			s.addTile(c, &rows, &cols, a.Cols, triangle)
			k = cols.end
		}
		i = rows.end
	}
}

// visit panics unless m lies within its Data, and shows each row to the race detector.
func (m Matrix) visit(access func([]float64)) {
	if m.Rows < 0 || m.Cols < 0 || m.Stride < m.Cols || m.Cols > len(m.Data) ||
		m.Rows-1 > (len(m.Data)-m.Cols)/m.Stride {
		panic("kernels: bad matrix")
	}
	for i := 0; raceEnabled && i < m.Rows; i++ {
		access(m.Data[i*m.Stride:][:m.Cols])
	}
}

// A band is the rows of a matrix that make one side of a tile.
type band struct {
	data       []float64 // from the tile's first row on
	stride     int
	first      int // the row at which the tile starts
	begin, end int // the rows whose products are wanted
}

// nextBand returns a band of size rows that covers row i of m. At the end of m
// it reaches back over rows that are done, and if m is too small for that it
// repeats the one row.
func nextBand(i int, m Matrix, size int) band {
	if m.Rows < size {
		return band{data: m.Data[i*m.Stride:], first: i, begin: i, end: i + 1}
	}
	first := min(i, m.Rows-size)
	return band{m.Data[first*m.Stride:], m.Stride, first, i, first + size}
}

// addTile adds to c the wanted products of two bands with n columns.
func (s *Set) addTile(c Matrix, rows, cols *band, n int, triangle bool) {
	var t tile
	mid := s.whole(n)
	if mid > 0 {
		t = s.products(rows.data, rows.stride, cols.data, cols.stride, mid)
	}
	if mid < n {
		t.add(rows.data, rows.stride, cols.data, cols.stride, mid, n)
	}
	for i := rows.begin; i < rows.end; i++ {
		end := cols.end
		if triangle {
			end = max(cols.begin, min(end, i+1))
		}
		dst := c.Data[i*c.Stride+cols.begin : i*c.Stride+end]
		src := t[i-rows.first][cols.begin-cols.first:][:len(dst)]
		for k := range dst {
			dst[k] += src[k]
		}
	}
}
