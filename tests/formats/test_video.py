import imageio_ffmpeg
import numpy as np
import pytest

from navapp.core.errors import Cancelled, NavappError
from navapp.formats import video
from navapp.formats.video import VideoFormat, write_video

SMALL = VideoFormat(640, 360, 5)
COLOURS = [(26, 109, 255), (163, 23, 127), (244, 241, 234)]


def plain(colour):
    return bytes((*colour, 255)) * (SMALL.width * SMALL.height)


@pytest.mark.parametrize("name", ["a.mp4", "-100% ü.gif"])
def test_pictures_come_back_in_order_and_in_their_colours(tmp_path, name):
    write_video(tmp_path / name, map(plain, COLOURS), SMALL)
    about, *pictures = imageio_ffmpeg.read_frames(str(tmp_path / name))
    assert (about["size"], about["fps"]) == ((640, 360), 5)
    assert np.abs(np.array([list(picture[:3]) for picture in pictures]) - COLOURS).max() <= 4


def test_a_cancel_or_a_failing_encoder_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def cancelled():
        yield plain(COLOURS[0])
        raise Cancelled

    (path := tmp_path / "a.mp4").write_bytes(b"earlier")
    with pytest.raises(Cancelled):
        write_video(path, cancelled(), SMALL)
    monkeypatch.setattr(video, "_MP4", ("-c:v", "no-such-codec"))
    with pytest.raises(NavappError, match=r"Cannot write .*a\.mp4: .+"):
        write_video(path, map(plain, COLOURS * 9), SMALL)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")
