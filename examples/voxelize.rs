//! Voxelizes a mesh, prints its middle slice, and saves and reloads the result.
//!
//! `cargo run --release --example voxelize -- models/gear.stl`

use voxvk::{Device, Mesh, Options, Voxelizer, Voxels};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of a mesh file")?;
    let mesh = Mesh::read(path)?;

    let mut voxelizer = Voxelizer::new(Device::Auto);
    let done = voxelizer.voxelize(&mesh, &Options::new().grid(39).center(true))?;
    let (voxels, report) = (done.voxels, done.report);
    println!(
        "{} voxels in {:.1?} on {}",
        voxels.count(),
        report.build_time(),
        report.device_name()
    );

    let [nx, ny, nz] = voxels.grid().dims();
    for y in (0..ny).rev() {
        let row: String =
            (0..nx).map(|x| if voxels.get([x, y, nz / 2]) { "██" } else { "  " }).collect();
        println!("{row}");
    }

    voxels.save("example.svo")?;
    assert_eq!(Voxels::load("example.svo")?, voxels);
    println!("wrote example.svo");
    Ok(())
}
