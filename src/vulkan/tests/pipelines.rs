//! Every pipeline compiles. `scripts/amd.py` runs this on AMD's compiler, and reads the names that it
//! prints among the driver's statistics.

use std::sync::Arc;

use crate::shaders::ALL;
use crate::shaders::Shader;
use crate::vulkan::device::LogicalDevice;
use crate::vulkan::graphics::GraphicsPipeline;
use crate::vulkan::pipeline::Pipeline;
use crate::vulkan::{VulkanSettings, vulkan_devices};

/// The part of a name that a vertex and a fragment shader from files of one stem share.
fn stem(shader: &Shader, stage: &str) -> Option<&'static str> {
    let mut places = shader.name.match_indices(stage).map(|(at, _)| shader.name.split_at(at));
    let ends_there = |rest: &str| rest.len() == stage.len() || rest[stage.len()..].starts_with('_');
    places.find(|(_, rest)| ends_there(rest)).map(|(stem, _)| stem)
}

/// Each compute shader alone, and each vertex shader with each fragment shader of its stem.
fn pipelines() -> Vec<Vec<&'static Shader>> {
    let mut all = Vec::new();
    for &shader in ALL.iter().filter(|shader| stem(shader, "_frag").is_none()) {
        match stem(shader, "_vert") {
            None => all.push(vec![shader]),
            own => {
                let fragments = ALL.iter().filter(|other| stem(other, "_frag") == own);
                all.extend(fragments.map(|&fragment| vec![shader, fragment]));
            }
        }
    }
    all
}

fn compile(device: &Arc<LogicalDevice>, stages: &[Shader]) {
    let module =
        |shader: &Shader| format!("{}{}", shader.name, shader.spirv_int64.map_or("", |_| ".int64"));
    eprintln!("\npipeline {}", stages.iter().map(module).collect::<Vec<_>>().join(" "));
    match stages {
        [compute] => drop(Pipeline::new(device, compute).unwrap()),
        _ => drop(GraphicsPipeline::new(device, &stages[0], &stages[1]).unwrap()),
    }
    device.instance.messages.check().unwrap();
}

#[test]
fn every_pipeline_compiles_in_both_builds() {
    let devices = vulkan_devices().unwrap();
    let usable = devices.iter().find(|device| device.is_usable()).expect("a usable Vulkan device");
    let settings = VulkanSettings::default().validation(true);
    let device = Arc::new(LogicalDevice::open(usable.index(), &settings).unwrap());
    eprintln!("\ndevice {}; {}", usable.name(), usable.driver());

    for stages in pipelines() {
        let mut stages: Vec<Shader> = stages.into_iter().copied().collect();
        if device.physical.has_int64 && stages.iter().any(|stage| stage.spirv_int64.is_some()) {
            compile(&device, &stages);
        }
        stages.iter_mut().for_each(|stage| stage.spirv_int64 = None);
        compile(&device, &stages);
    }
}
