import base64
import io
import re

import numpy as np
from PIL import Image

from zhx.app.dashboard.widgets.matrices import heat_map


def test_the_heat_map_shows_phase_as_hue_and_modulus_as_opacity():
    w = np.exp(2j * np.pi / 3)
    png = re.search(r"base64,([^\"]+)", heat_map(np.array([[2, 2 * w, w * w], [0, 1e-9, 0]])))[1]
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(png))))
    assert pixels.shape == (2, 3, 4)
    assert pixels[0, :, :3].argmax(axis=1).tolist() == [0, 1, 2], "red, green and blue"
    full, _, half, zero, tiny, _ = pixels[:, :, 3].flat
    assert 255 == full > half > tiny > zero == 0
