"""What an expert would use in our place: scikit-learn's Gaussian process as an active learner, or SciPy's cubic spline.

usage: peers.py gaussian-process|spline PARTS.f64 SEED WIDTH HEIGHT SIGMA COUNT...

The file holds the true heights on a square lattice, and then the cosines of the slope there. Each COUNT is a number of
touches for the process, or a grid's side for the spline. Prints, for each, the RMS error along the normal and the
processor seconds.
"""
import json
import sys
import time
import warnings

import numpy as np
from scipy.interpolate import RectBivariateSpline
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, DotProduct, Matern

REFIT_EVERY = 5

method, path, seed, width, height, sigma, *counts = sys.argv[1:]
width, height, sigma = float(width), float(height), float(sigma)
heights, cosines = np.fromfile(path).reshape(2, -1)
side = round(len(heights) ** 0.5)
steps = np.linspace(0, 1, side)
places = (np.stack(np.meshgrid(steps, steps, indexing='ij'), -1).reshape(-1, 2) - 0.5) * [width, height] / 100
random = np.random.default_rng(int(seed))
warnings.simplefilter('ignore')


def nodes(count):
    along = np.rint(np.linspace(0, side - 1, count)).astype(int)
    return along, (along[:, None] * side + along).ravel()


def touch(at):
    return heights[at] + random.normal(0, sigma / cosines[at])


def first_kernels():
    plane = ConstantKernel(1e3, 'fixed') * DotProduct(1, 'fixed')
    lengths = dict(length_scale=[0.4, 0.4], length_scale_bounds=(0.02, 10))
    return [ConstantKernel(1, (1e-6, 1e5)) * shape + plane for shape in (RBF(**lengths), Matern(nu=2.5, **lengths))]


def gaussian_process(touches):
    """Starts from 4 x 4 and touches where the variance peaks. The likelihood picks the kernel and its lengths."""
    at, candidates = list(nodes(4)[1]), nodes(51)[1]
    readings = [touch(one) for one in at]

    def fitted(kernel, optimizer='fmin_l_bfgs_b'):
        noise = (sigma / cosines[at]) ** 2
        return GaussianProcessRegressor(kernel, alpha=noise, optimizer=optimizer).fit(places[at], readings)

    def likeliest(models):
        return max(models, key=lambda model: model.log_marginal_likelihood_value_)

    kernels = first_kernels()
    while True:
        if (len(at) - 16) % REFIT_EVERY == 0 or len(at) == touches:
            # A search from the last optimum can stay in a poor one, so every fourth also starts afresh.
            afresh = (len(at) - 16) % (4 * REFIT_EVERY) == 0 or len(at) == touches
            starts = zip(kernels, first_kernels()) if afresh else zip(kernels)
            models = [likeliest(map(fitted, both)) for both in starts]
            kernels, model = [one.kernel_ for one in models], likeliest(models)
        else:
            model = fitted(model.kernel_, None)
        if len(at) == touches:
            return model.predict(places)
        at.append(candidates[np.argmax(model.predict(places[candidates], return_std=True)[1])])
        readings.append(touch(at[-1]))


def spline(count):
    along, at = nodes(count)
    return RectBivariateSpline(steps[along], steps[along], touch(at).reshape(count, count))(steps, steps).ravel()


results = []
for count in counts:
    start = time.process_time()
    errors = ({'gaussian-process': gaussian_process, 'spline': spline}[method](int(count)) - heights) * cosines
    results.append({'rms': float(np.sqrt(np.mean(errors**2))), 'seconds': time.process_time() - start})
print(json.dumps(results))
