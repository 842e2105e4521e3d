declare module 'logic-solver' {
  interface Solution {
    getTrueVars(): string[];
  }
  const Logic: {
    Solver: new () => {
      require(formula: unknown): void;
      solve(): Solution;
      minimizeWeightedSum(solution: Solution, formulas: string[], weight: number): Solution;
    };
    or(operands: string[]): unknown;
  };
  export default Logic;
}
