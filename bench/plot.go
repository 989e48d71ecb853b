package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/sqpqc/sqpqc/internal/tool"
)

//go:embed plot.py
var plotScript string

// A plot is some curves over a logarithmic x axis. plot.py reads it as JSON.
type plot struct {
	File, Title, X, Y string
	LogY              bool
	Curves            []curve
}

type curve struct {
	Name string
	X    []int
	Y    []float64
}

// add appends a point to the named curve, unless y is NaN.
func (p *plot) add(name string, x int, y float64) {
	if math.IsNaN(y) {
		return
	}
	i := slices.IndexFunc(p.Curves, func(c curve) bool { return c.Name == name })
	if i < 0 {
		i, p.Curves = len(p.Curves), append(p.Curves, curve{Name: name})
	}
	c := &p.Curves[i]
	c.X, c.Y = append(c.X, x), append(c.Y, y)
}

// draw renders a plot into docs and shows it on the page, if the run writes files.
func (b *bench) draw(p *plot) {
	if !b.write || len(p.Curves) == 0 {
		return
	}
	python, _, err := tool.Python("matplotlib")
	if err != nil {
		b.absent("The plot", err)
		return
	}
	if err := p.render(python, filepath.Join(b.out, "docs")); err != nil {
		b.fail(p.File, err)
		return
	}
	b.say("![%s](docs/%s)", p.Title, p.File)
}

func (p *plot) render(python, dir string) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	cmd := exec.Command(python, "-c", plotScript, filepath.Join(dir, p.File))
	cmd.Stdin = bytes.NewReader(data)
	_, err = tool.Output(cmd)
	return err
}
