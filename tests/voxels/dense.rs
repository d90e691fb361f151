//! Voxels from dense arrays.

use fastrand::Rng;
use voxvk::{DenseOptions, ErrorKind, Field, Grid, Number, Options, Progress, Voxels};

use crate::support::rig::on_cpu;
use crate::support::shapes;

fn grid(dims: [u32; 3]) -> Grid {
    Grid::from_steps(dims, [0.0; 3], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).unwrap()
}

fn array_of(voxels: &Voxels) -> Vec<f32> {
    let dims = voxels.grid().dims();
    let mut array = vec![0.0; dims.iter().product::<u32>() as usize];
    voxels.copy_values([0; 3], dims, &mut array).unwrap();
    array
}

fn row<T: Number>(array: &[T], options: &DenseOptions) -> voxvk::Result<Voxels> {
    Voxels::from_dense(grid([1, 1, array.len() as u32]), array, options)
}

#[test]
fn random_labels_come_back_from_either_order() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let mut dims = [rng.u32(1..140), rng.u32(1..30), rng.u32(1..12)];
        rng.shuffle(&mut dims);
        let ([nx, ny, nz], mut array) = (dims.map(|dim| dim as usize), Vec::new());
        while array.len() < nx * ny * nz {
            let longest = [3, 40, 9000][seed as usize % 3];
            array.extend(std::iter::repeat_n(rng.u16(..3), rng.usize(1..longest)));
        }
        array.truncate(nx * ny * nz);
        let options = DenseOptions::new().field(Field::Label);
        let voxels = Voxels::from_dense(grid(dims), &array, &options).unwrap();
        assert!(array_of(&voxels).iter().map(|&v| v as u16).eq(array.iter().copied()), "{seed}");
        assert_eq!(voxels.count() as usize, array.iter().filter(|&&label| label != 0).count());

        let turned =
            (0..array.len()).map(|at| array[(at % nx * ny + at / nx % ny) * nz + at / nx / ny]);
        let turned: Vec<_> = turned.map(i64::from).collect();
        assert!(
            Voxels::from_dense(grid(dims), &turned, &options.x_fastest(true)).unwrap() == voxels
        );
    }
}

#[test]
fn a_results_array_makes_the_same_result() {
    let (ring, plain) = (shapes::torus(12, 7), Options::new().grid(37).pad(2));
    for options in [
        plain.clone(),
        plain.clone().field(Field::Fraction),
        plain.clone().field(Field::Distance),
        plain.field(Field::Distance).band(2.0),
    ] {
        let voxels = on_cpu(&ring, &options);
        let mut dense = DenseOptions::new();
        if let Some(band) = voxels.band() {
            dense = dense.field(Field::Distance).band_distance(band);
        }
        let again = Voxels::from_dense(*voxels.grid(), &array_of(&voxels), &dense).unwrap();
        assert_eq!(again, voxels);
    }
}

#[test]
fn the_numbers_decide_what_they_mean() {
    let any = &DenseOptions::new();
    let meaning = |voxels: voxvk::Result<Voxels>| voxels.map(|v| (v.field(), v.count())).unwrap();
    assert_eq!(meaning(row(&[true, false, true], any)), (None, 2));
    assert_eq!(meaning(row(&[0u8, 255], any)), (None, 1));
    assert_eq!(meaning(row(&[0i8, -1], any)), (None, 1));
    assert_eq!(meaning(row(&[-0.0, 1.0, f64::NAN], any)), (None, 1));
    assert_eq!(meaning(row(&[0u64, 5, 1 << 40], any)), (None, 2));
    assert_eq!(meaning(row(&[0.0f32, 3.0], any)), (Some(Field::Label), 1));
    assert_eq!(meaning(row(&[0.0, 0.25, 1.0], any)), (Some(Field::Fraction), 2));
    assert_eq!(meaning(row(&[0.5, -0.0, -0.5, 0.0], any)), (Some(Field::Distance), 2));
    let unsigned = &DenseOptions::new().field(Field::Unsigned);
    assert_eq!(meaning(row(&[0.0, 0.8, 0.9], unsigned)), (Some(Field::Unsigned), 2));
    let named = row(&[0u8, 1, 3], &DenseOptions::new().label_names(["liver"])).unwrap();
    assert_eq!(named.label_names(), ["liver", "2", "3"]);
}

#[test]
fn arrays_that_do_not_fit_are_refused() {
    let (any, cancelled) = (DenseOptions::new, Progress::new());
    cancelled.cancel();
    for (result, kind, keyword) in [
        (row(&[-1000i16, 40, 900], &any()), ErrorKind::Input, "as in a scan"),
        (row(&[-20.5, 70.0], &any()), ErrorKind::Input, "from -20.5 to 70"),
        (row(&[0.5], &any().field(Field::Label)), ErrorKind::Input, "whole numbers"),
        (row(&[2u8], &any().field(Field::Fraction)), ErrorKind::Input, "between 0 and 1"),
        (row(&[f32::NAN], &any().field(Field::Distance)), ErrorKind::Input, "NaN"),
        (row(&[1u8], &any().band_distance(1.0)), ErrorKind::Usage, "distances"),
        (row(&[1u8], &any().progress(cancelled.clone())), ErrorKind::Cancelled, "cancelled"),
        (Voxels::from_dense(grid([2; 3]), &[true; 7], &any()), ErrorKind::Usage, "8 voxels"),
    ] {
        let error = result.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(keyword), "{error}");
    }
}
