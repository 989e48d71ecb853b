package instance

import (
	"slices"

	"github.com/sqpqc/sqpqc/engine"
)

// An Example is a problem for a first run. Its data is made up.
type Example struct {
	Problem                 engine.Problem
	VariableNames, RowNames []string
}

// Examples returns the functions that build the examples, by name.
func Examples() map[string]func() Example {
	return map[string]func() Example{
		"paper":       func() Example { return Example{Problem: *Paper(1_000_000, 2, 1)} },
		"dispatch":    dispatchExample,
		"calibration": calibrationExample,
		"simplex":     simplexExample,
	}
}

// dispatchExample shares a demand of 900 MW among five plants at the least cost
// an hour, with at most 520 t of CO₂.
func dispatchExample() Example {
	return Example{
		Problem: engine.Problem{
			Delta: []float64{0.004, 0.006, 0.009, 0.03, 0.05},
			Alpha: []float64{16, 19, 31, 44, 8},
			Lower: []float64{100, 80, 50, 0, 0},
			Upper: []float64{400, 300, 350, 150, 120},
			Constraints: []engine.Constraint{
				{Beta: []float64{1}, Sigma: -900, Sense: engine.Equal},
				{Theta: []float64{3e-4, 2e-4, 1e-4, 4e-4, 0}, Beta: []float64{0.95, 0.78, 0.34, 0.5, 0}, Sigma: -520},
			},
		},
		VariableNames: []string{"lignite", "coal", "gas", "peaker", "hydro"},
		RowNames:      []string{"demand", "emissions"},
	}
}

// calibrationExample moves the design weights d of six respondents as little as
// it can, by Σ (w-d)²/d and within d/2 ≤ w ≤ 2d, to match three known totals.
func calibrationExample() Example {
	design := []float64{120, 150, 180, 140, 210, 200}
	p := engine.Problem{
		Alpha: slices.Repeat([]float64{-2}, len(design)),
		Constraints: []engine.Constraint{
			{Beta: []float64{1}, Sigma: -1050, Sense: engine.Equal},
			{Beta: []float64{1, 0, 1, 0, 1, 0}, Sigma: -560, Sense: engine.Equal},
			{Beta: []float64{23, 31, 44, 52, 67, 74}, Sigma: -1050 * 48, Sense: engine.Equal},
		},
	}
	for _, d := range design {
		p.Delta, p.Lower, p.Upper = append(p.Delta, 1/d), append(p.Lower, d/2), append(p.Upper, 2*d)
		p.Offset += d
	}
	return Example{
		Problem:       p,
		VariableNames: []string{"woman_23", "man_31", "woman_44", "man_52", "woman_67", "man_74"},
		RowNames:      []string{"population", "women", "total_age"},
	}
}

// simplexExample finds the shares that add up to one and lie nearest to five scores.
func simplexExample() Example {
	p := engine.Problem{
		Delta:       []float64{1},
		Lower:       []float64{0},
		Constraints: []engine.Constraint{{Beta: []float64{1}, Sigma: -1, Sense: engine.Equal}},
	}
	for _, score := range []float64{0.75, 0.5, 0.125, -0.25, 0.5} {
		p.Alpha = append(p.Alpha, -2*score)
		p.Offset += score * score
	}
	return Example{Problem: p, VariableNames: []string{"a", "b", "c", "d", "e"}, RowNames: []string{"total"}}
}
