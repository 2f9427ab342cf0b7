export function binomial(n: number, k: number): number {
  let result = 1;
  for (let i = 1; i <= k; i++) result = (result * (n - k + i)) / i;
  return result;
}

/** Σ 1/l for l from `first` to `last`. */
export function harmonicSum(first: number, last: number): number {
  let sum = 0;
  for (let l = first; l <= last; l++) sum += 1 / l;
  return sum;
}

/** The CDF of Beta(a, b) for whole a and b. Its terms are positive, so tiny values stay accurate. */
function betaCdf(x: number, a: number, b: number): number {
  if (x >= 1) return 1;
  let term = binomial(a + b - 1, b - 1) * x ** a * (1 - x) ** (b - 1);
  let sum = term;
  for (let i = 1; i < b; i++) {
    term *= ((b - i) / (a + i)) * (x / (1 - x));
    sum += term;
  }
  return Math.min(sum, 1);
}

/**
 * The x at which `betaCdf` is p. ln F is concave in ln x, so Newton's method climbs to it from the
 * root of the leading term, which lies below it, without overshooting.
 */
export function betaQuantile(p: number, a: number, b: number): number {
  const leading = binomial(a + b - 1, b - 1);
  let x = (p / leading) ** (1 / a);
  for (let i = 0; i < 200 && x > 0 && x < 1; i++) {
    const cdf = betaCdf(x, a, b);
    const step = (Math.log(p / cdf) * cdf) / (a * leading * x ** a * (1 - x) ** (b - 1));
    if (!(step > 1e-13)) break;
    x = Math.min(1, x * Math.exp(step));
  }
  return x;
}

/** The CDF value of the least of `count` independent draws, given a unit exponential. Good to 2⁶⁰ and beyond. */
export function leastOfUniforms(exponential: number, count: number): number {
  return -Math.expm1(-exponential / count);
}

/** J₀(x), the mean of cos(x·sin θ). The mean of so many evenly spaced angles is exact to rounding. */
export function besselJ0(x: number): number {
  const count = Math.ceil(Math.abs(x)) + 24;
  let sum = 0;
  for (let i = 0; i < count; i++) sum += Math.cos(x * Math.sin((Math.PI * i) / count));
  return sum / count;
}

export function fromDecibels(decibels: number): number {
  return 10 ** (decibels / 10);
}

export function toDecibels(ratio: number): number {
  return 10 * Math.log10(ratio);
}
