//! Loading Vulkan, creating the instance, and reporting the validation layer's messages.

use std::{
    ffi::{CStr, c_char, c_void},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use anyhow::{Context, Result, ensure};
use ash::{ext::debug_utils, khr, vk};

pub(super) const NO_DRIVER: &str = "no Vulkan driver was found; install your GPU's driver, or a software one \
    (on Debian and Ubuntu: apt install libvulkan1 mesa-vulkan-drivers)";
const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

static VALIDATION_MESSAGES: AtomicUsize = AtomicUsize::new(0);

/// How many warnings and errors the validation layer has reported in this process.
pub fn validation_messages() -> usize {
    VALIDATION_MESSAGES.load(Ordering::Relaxed)
}

pub struct Instance {
    pub(super) raw: ash::Instance,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    pub(super) entry: ash::Entry,
}

impl Instance {
    /// Creates an instance for off-screen rendering. `validate` turns on the Khronos validation layer.
    pub fn headless(validate: bool) -> Result<Arc<Self>> {
        Self::with_extensions(validate, Vec::new())
    }

    /// `extensions` must point to static C strings that name the extensions to enable.
    pub(super) fn with_extensions(validate: bool, mut extensions: Vec<*const c_char>) -> Result<Arc<Self>> {
        // SAFETY: the library that is loaded is the system's Vulkan loader, and `entry` keeps it loaded until
        // the instance has been destroyed.
        let entry = unsafe { ash::Entry::load() }.context(NO_DRIVER)?;
        // SAFETY: the loader is loaded, and these queries take no handles.
        let (layers, offered) = unsafe {
            (
                entry.enumerate_instance_layer_properties()?,
                entry.enumerate_instance_extension_properties(None)?,
            )
        };

        let application =
            vk::ApplicationInfo::default().application_name(c"voxreel").api_version(vk::API_VERSION_1_1);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application);
        // The loader does not list MoltenVK without this extension.
        if has_extension(&offered, khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }

        let layer_names = [VALIDATION_LAYER.as_ptr()];
        let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        if validate {
            ensure!(
                layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER)),
                "--validate needs the Khronos validation layer, from the Vulkan SDK or the package vulkan-validationlayers"
            );
            extensions.extend([debug_utils::NAME.as_ptr(), ash::ext::validation_features::NAME.as_ptr()]);
            info = info.enabled_layer_names(&layer_names).push_next(&mut features);
        }
        // SAFETY: everything that `info` points to is static or a local that outlives the call.
        let raw = unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) }
            .context(NO_DRIVER)?;
        let mut instance = Self { raw, messenger: None, entry };
        instance.messenger = validate.then(|| instance.create_messenger()).transpose()?;
        Ok(Arc::new(instance))
    }

    fn create_messenger(&self) -> Result<vk::DebugUtilsMessengerEXT> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(report));
        // SAFETY: this is only called with validation on, which enables the debug utils extension.
        Ok(unsafe {
            debug_utils::Instance::new(&self.entry, &self.raw).create_debug_utils_messenger(&info, None)
        }?)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces hold an `Arc` of the instance, so all of them are gone. The messenger
        // is destroyed before the instance.
        unsafe {
            if let Some(messenger) = self.messenger {
                debug_utils::Instance::new(&self.entry, &self.raw)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

pub(super) fn has_extension(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

unsafe extern "system" fn report(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the validation layer passes a valid pointer, and keeps the data alive during the callback.
    let message = unsafe { (*data).message_as_c_str() }.unwrap_or_default();
    eprintln!("validation: {}", message.to_string_lossy());
    VALIDATION_MESSAGES.fetch_add(1, Ordering::Relaxed);
    vk::FALSE
}
