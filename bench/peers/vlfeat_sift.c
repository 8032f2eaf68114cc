// VLFeat's Hessian-affine detector with orientations and SIFT descriptors, at the library's default settings.
// needs: libvlfeat-dev
// links: -lvl
#include <stdlib.h>
#include <vl/covdet.h>
#include <vl/imopv.h>
#include <vl/sift.h>

enum { RADIUS = 15, SIDE = 2 * RADIUS + 1, DIMENSION = 128, MAGNIFICATION = 3 };
static const double EXTENT = 7.5, SMOOTHING = 1, MARGIN = 2;

static void describe(VlCovDet *detector, const VlSiftFilt *sift, VlFrameOrientedEllipse frame, float *descriptor)
{
    float patch[SIDE * SIDE], polar[2 * SIDE * SIDE];
    vl_covdet_extract_patch_for_frame(detector, patch, RADIUS, EXTENT, SMOOTHING, frame);
    vl_imgradient_polar_f(polar, polar + 1, 2, 2 * SIDE, patch, SIDE, SIDE, SIDE);
    /* Half the patch spans two and a half cells, each MAGNIFICATION times the scale. */
    vl_sift_calc_raw_descriptor(sift, polar, descriptor, SIDE, SIDE, RADIUS, RADIUS, RADIUS / (2.5 * MAGNIFICATION), 0);
}

/* Grey levels run from 0 to 1. Writes x and y, and a descriptor, for up to `capacity` features, and returns how many were found. */
int vlfeat_extract(const float *grey, int width, int height, float *positions, float *descriptors, int capacity)
{
    VlCovDet *detector = vl_covdet_new(VL_COVDET_METHOD_HESSIAN);
    VlSiftFilt *sift = vl_sift_new(16, 16, 1, 3, 0);
    vl_sift_set_magnif(sift, MAGNIFICATION);
    vl_covdet_put_image(detector, grey, width, height);
    vl_covdet_detect(detector);
    vl_covdet_drop_features_outside(detector, MARGIN);
    vl_covdet_extract_affine_shape(detector);
    vl_covdet_extract_orientations(detector);

    int count = (int)vl_covdet_get_num_features(detector);
    const VlCovDetFeature *features = vl_covdet_get_features(detector);
    for (int i = 0; i < count && i < capacity; i++) {
        positions[2 * i] = features[i].frame.x;
        positions[2 * i + 1] = features[i].frame.y;
        describe(detector, sift, features[i].frame, descriptors + (size_t)i * DIMENSION);
    }

    vl_sift_delete(sift);
    vl_covdet_delete(detector);
    return count;
}
