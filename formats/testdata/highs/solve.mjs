// Solves each MPS or LP file named on the command line with HiGHS, and prints
// a JSON list of the outcomes. Run "npm ci" in this folder first.
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import loadHighs from "highs";

const highs = await loadHighs();

function solve(path) {
  const source = { format: extname(path).slice(1), data: readFileSync(path) };
  try {
    return highs.withModel(source, (model) => {
      model.options.set("output_flag", false);
      model.run();
      const optimal = model.getModelStatus() === highs.constants.modelStatus.optimal;
      return { optimal, objective: model.getObjectiveValue() };
    });
  } catch (error) {
    return { error: String(error) };
  }
}

console.log(JSON.stringify(process.argv.slice(2).map(solve)));
